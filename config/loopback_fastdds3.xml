<?xml version="1.0" encoding="UTF-8"?>
<!-- The Fast DDS 3 (Kilted) profile of a simulation: UDP on 127.0.0.1 alone, with no multicast. -->
<dds xmlns="http://www.eprosima.com">
  <profiles>
    <transport_descriptors>
      <transport_descriptor>
        <transport_id>loopback</transport_id>
        <type>UDPv4</type>
        <receiveBufferSize>4194304</receiveBufferSize>
        <maxInitialPeersRange>64</maxInitialPeersRange>
        <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
      </transport_descriptor>
    </transport_descriptors>

    <participant profile_name="simulation" is_default_profile="true">
      <rtps>
        <userTransports><transport_id>loopback</transport_id></userTransports>
        <useBuiltinTransports>false</useBuiltinTransports>
        <builtin>
          <metatrafficUnicastLocatorList>
            <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
          </metatrafficUnicastLocatorList>
          <initialPeersList>
            <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
          </initialPeersList>
          <!-- A process that is starved of CPU has not left. -->
          <discovery_config><leaseDuration><sec>300</sec></leaseDuration></discovery_config>
        </builtin>
        <flow_controller_descriptor_list>
          <flow_controller_descriptor>
            <name>graph</name>
            <max_bytes_per_period>1000000</max_bytes_per_period>
            <period_ms>1000</period_ms>
          </flow_controller_descriptor>
        </flow_controller_descriptor_list>
        <!-- "true" in a process whose nodes never hear each other, which then starts sooner. -->
        <propertiesPolicy>
          <properties>
            <property>
              <name>fastdds.ignore_local_endpoints</name>
              <value>${TA_IGNORE_LOCAL_ENDPOINTS}</value>
            </property>
          </properties>
        </propertiesPolicy>
      </rtps>
    </participant>

    <!-- A datagram that the kernel drops holds up the clock until the next heartbeat. -->
    <data_writer profile_name="writer" is_default_profile="true">
      <times>
        <heartbeat_period><sec>0</sec><nanosec>500000000</nanosec></heartbeat_period>
      </times>
      <topic>
        <resourceLimitsQos>
          <max_samples>0</max_samples>
          <max_instances>0</max_instances>
          <max_samples_per_instance>0</max_samples_per_instance>
          <allocated_samples>1</allocated_samples>
        </resourceLimitsQos>
      </topic>
    </data_writer>

    <!-- ROS announces a process's whole graph at each new endpoint. Only the latest need be sent. -->
    <data_writer profile_name="ros_discovery_info">
      <qos>
        <publishMode><kind>ASYNCHRONOUS</kind><flow_controller_name>graph</flow_controller_name></publishMode>
      </qos>
    </data_writer>

    <data_reader profile_name="reader" is_default_profile="true">
      <topic>
        <resourceLimitsQos>
          <max_samples>0</max_samples>
          <max_instances>0</max_instances>
          <max_samples_per_instance>0</max_samples_per_instance>
          <allocated_samples>1</allocated_samples>
        </resourceLimitsQos>
      </topic>
    </data_reader>
  </profiles>
</dds>

# Nav2's parameters for a small robot with two wheels and a lidar, for Nav2 1.3.5 or later.
# The lab's config supplies the map, the start, the radius, the speed and the goal tolerance, and
# /scan and /map are moved into the robot's namespace. What is not set here has Nav2's default,
# its behaviour tree included.
amcl:
  ros__parameters:
    base_frame_id: base_link
    # A fix every 10 cm keeps the pose within a tolerance of about that size.
    update_min_d: 0.1
    update_min_a: 0.15
    alpha1: 0.1
    alpha2: 0.1
    alpha3: 0.1
    alpha4: 0.1
    sigma_hit: 0.1
    max_beams: 120

controller_server:
  ros__parameters:
    controller_frequency: 10.0
    failure_tolerance: 2.0        # seconds to wait for a robot that crosses the path
    progress_checker_plugins: [progress_checker]
    progress_checker:
      plugin: nav2_controller::SimpleProgressChecker
      required_movement_radius: 0.1
      movement_time_allowance: 10.0
    goal_checker_plugins: [goal_checker]
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.25
      yaw_goal_tolerance: 0.25
    controller_plugins: [FollowPath]
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.2
      lookahead_dist: 0.35
      regulated_linear_scaling_min_speed: 0.1
      approach_velocity_scaling_dist: 0.4
      inflation_cost_scaling_factor: 4.0
      transform_tolerance: 0.5

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      rolling_window: true
      width: 3
      height: 3
      resolution: 0.05
      robot_radius: 0.1
      publish_frequency: 2.0
      plugins: [obstacle_layer, inflation_layer]
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          topic: /scan
          data_type: LaserScan
          clearing: true
          inf_is_valid: true
          max_obstacle_height: 2.0
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.55
        cost_scaling_factor: 4.0

global_costmap:
  global_costmap:
    ros__parameters:
      update_frequency: 2.0
      track_unknown_space: true
      robot_radius: 0.1
      plugins: [static_layer, obstacle_layer, inflation_layer]
      static_layer:
        plugin: nav2_costmap_2d::StaticLayer
        map_topic: /map
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          topic: /scan
          data_type: LaserScan
          clearing: true
          inf_is_valid: true
          max_obstacle_height: 2.0
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.55
        cost_scaling_factor: 4.0

planner_server:
  ros__parameters:
    expected_planner_frequency: 1.0
    planner_plugins: [GridBased]
    GridBased:
      plugin: nav2_navfn_planner::NavfnPlanner
      tolerance: 0.05             # further from a blocked goal, Nav2 would still report success
      allow_unknown: false        # as these nodes do not drive there either

bt_navigator:
  ros__parameters:
    bt_loop_duration: 50          # milliseconds, as are the next two; for a Raspberry Pi
    default_server_timeout: 1000
    wait_for_service_timeout: 60000
    error_code_names: [compute_path_error_code, follow_path_error_code]

"""Target assignment without ROS: scenarios, matching, bounds and the robots' strategies."""

"""The Gazebo engine: the world, the robot model, and the process that talks to Gazebo."""

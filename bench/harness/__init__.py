"""What bench/run and bench/build-speed share."""

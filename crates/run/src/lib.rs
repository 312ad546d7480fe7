//! The push-sum node, and the simulator, threads and MPI that drive it.

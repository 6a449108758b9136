//! Passes that make MIR faster, and the pipeline that takes it to the expanded stage.

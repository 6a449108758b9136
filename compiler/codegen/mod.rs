//! From expanded MIR, through Cranelift, to a relocatable object.

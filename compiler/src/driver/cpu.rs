//! Finds what the processor that runs the compiler can do.

/// Cranelift's names for the features of this machine's processor.
pub fn native_cpu_features() -> Vec<&'static str> {
    let flags = cranelift_codegen::settings::Flags::new(cranelift_codegen::settings::builder());
    let isa = cranelift_native::builder().ok().and_then(|builder| builder.finish(flags).ok());
    let settings = isa.iter().flat_map(|isa| isa.isa_flags());
    settings
        .filter(|flag| flag.name.starts_with("has_") && flag.as_bool() == Some(true))
        .map(|flag| flag.name)
        .collect()
}

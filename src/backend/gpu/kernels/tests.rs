//! What can be said of the shaders without a device.

use wgpu::naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use wgpu::naga::{Module, front};

use super::*;
use crate::backend::gpu::growth;

/// The shader, if it is valid without any optional capability.
fn parse(spec: &Spec, paged: bool) -> (Module, ModuleInfo) {
    let source = spec.source(paged);
    let module = front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}: {}", spec.name, error.emit_to_string(&source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::IMMEDIATES)
        .validate(&module)
        .unwrap_or_else(|error| panic!("{}: {}", spec.name, error.emit_to_string(&source)));
    (module, info)
}

#[test]
fn every_kernel_is_valid() {
    KERNELS.iter().for_each(|spec| drop(parse(spec, true)));
}

#[test]
fn workgroups_stay_within_the_memory_that_every_adapter_has() {
    for spec in KERNELS {
        let (module, _) = parse(spec, false);
        let variables = module.global_variables.iter().map(|(_, variable)| variable);
        let shared = variables.filter(|v| v.space == wgpu::naga::AddressSpace::WorkGroup);
        let size = |ty| module.types[ty].inner.size(module.to_ctx()).next_multiple_of(16);
        let bytes: u32 = shared.map(|variable| size(variable.ty)).sum();
        let most = wgpu::Limits::default().max_compute_workgroup_storage_size;
        assert!(bytes <= most, "{} takes {bytes}", spec.name);
    }
}

#[test]
fn shared_types_have_one_size_on_both_sides() {
    let size = |kernel: Kernel, name: &str| {
        let (module, _) = parse(&KERNELS[kernel as usize], false);
        let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name));
        found.expect(name).1.inner.size(module.to_ctx()) as usize
    };
    let dense = [
        ("Args", size_of::<Args>()),
        ("Entry", size_of::<Entry>()),
        ("Piece", size_of::<Piece>()),
        ("Sample", size_of::<crate::backend::Sample>()),
        ("Reading", size_of::<RawReading>()),
        ("Status", STATUS_HEADER + size_of::<RawReading>()),
    ];
    dense.iter().for_each(|&(name, bytes)| assert_eq!(size(Kernel::Fill, name), bytes, "{name}"));
    for (name, bytes) in growth::SHARED_TYPES {
        assert_eq!(size(Kernel::Census, name), bytes, "{name}");
    }
}

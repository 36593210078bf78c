//! What can be said of the shaders without a device.

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Expression, Module, TypeInner, front};

use super::*;
use crate::backend::gpu::{batch, edits};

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

/// Metal's slots for the buffers of `module`, as wgpu would give them.
fn metal(module: &Module) -> msl::Options {
    let bindings = module.global_variables.iter().filter_map(|(_, variable)| variable.binding);
    let target = |slot| msl::BindTarget { buffer: Some(slot), mutable: true, ..Default::default() };
    let resources = msl::EntryPointResources {
        resources: bindings.zip((2..).map(target)).collect(),
        immediates_buffer: Some(0),
        sizes_buffer: Some(1),
    };
    msl::Options {
        lang_version: (2, 2),
        per_entry_point_map: [("main".into(), resources)].into(),
        fake_missing_bindings: false,
        ..Default::default()
    }
}

#[test]
fn every_kernel_translates_to_metal_hlsl_and_spirv() {
    let direct3d = hlsl::Options {
        immediates_target: Some(hlsl::BindTarget { space: 9, ..Default::default() }),
        ..Default::default()
    };
    for spec in KERNELS {
        let ((module, info), name) = (parse(spec, true), spec.name);
        let (text, translation) =
            msl::write_string(&module, &info, &metal(&module), &Default::default()).expect(name);
        assert!(matches!(translation.entry_point_names[..], [Ok(_)]), "{name}");
        assert!(text.contains("kernel void"), "{name}");

        let (mut text, stages) = (String::new(), hlsl::PipelineOptions::default());
        let mut writer = hlsl::Writer::new(&mut text, &direct3d, &stages);
        let translation = writer.write(&module, &info, None).expect(name);
        assert!(matches!(translation.entry_point_names[..], [Ok(_)]), "{name}");
        assert!(text.contains("[numthreads("), "{name}");

        let words = spv::write_vec(&module, &info, &spv::Options::default(), None).expect(name);
        assert_eq!(words[0], 0x0723_0203, "{name} does not begin as SPIR-V does");
    }
}

/// FXC, the compiler that DX12 falls back on, cannot address a part of a vector by a variable.
#[test]
fn no_kernel_stores_to_a_vector_by_a_variable_index() {
    for spec in KERNELS {
        let (module, info) = parse(spec, false);
        let functions = module.functions.iter().map(|(handle, function)| (function, &info[handle]));
        let main = (&module.entry_points[0].function, info.get_entry_point(0));
        for (function, info) in functions.chain([main]) {
            // A store needs a pointer, where a vector that is only read can be a value.
            let is_variable_part = |(_, expression): (_, &Expression)| {
                let Expression::Access { base, .. } = *expression else { return false };
                let target = info[base].ty.inner_with(&module.types).pointer_base_type();
                target.is_some_and(|ty| {
                    matches!(ty.inner_with(&module.types), TypeInner::Vector { .. })
                })
            };
            let is_sound = !function.expressions.iter().any(is_variable_part);
            assert!(is_sound, "{}: {:?}", spec.name, function.name);
        }
    }
}

#[test]
fn workgroups_stay_within_the_memory_that_every_adapter_has() {
    for spec in KERNELS {
        let (module, _) = parse(spec, false);
        let variables = module.global_variables.iter().map(|(_, variable)| variable);
        let shared = variables.filter(|v| v.space == naga::AddressSpace::WorkGroup);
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
    assert_eq!(size(Kernel::Anneal, "Plan"), size_of::<edits::Header>());
    for (name, bytes) in batch::SHARED_TYPES {
        assert_eq!(size(Kernel::Census, name), bytes, "{name}");
    }
}

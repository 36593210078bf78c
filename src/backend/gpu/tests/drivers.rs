//! Every kernel under Vulkan's validation layer, and on SwiftShader as a second driver.
//!
//! Vulkan reads its settings from the environment, so each test starts a copy of itself.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{adapter, cramped};
use crate::backend::gpu::kernels::KERNELS;
use crate::backend::{batch, edits, propagation, tests};

/// Set in the copy.
const IS_COPY: &str = "SOFTMATCH_TEST_COPY";

/// Holds every kernel to its reference. SwiftShader runs out of memory on the replicas' sweep, so it is spared that.
fn tour() {
    println!("adapter: {}", adapter().name);
    let sweeps = !adapter().name.contains("SwiftShader");
    tests::gradients_of_every_kind_can_follow_each_other();
    propagation::tests::the_messages_agree();
    if sweeps {
        batch::tests::a_census_has_the_value_of_each_replica_and_follows_a_copy();
        batch::tests::a_slot_earns_what_its_pair_would_add();
        batch::tests::a_guess_goes_on_to_its_best_columns();
    }
    batch::tests::every_device_counts_the_triangles_on_each_arc();
    edits::tests::a_lane_makes_the_same_moves_as_the_cpu();
    for (spec, pipelines) in KERNELS.iter().zip(&cramped().pipelines) {
        let has_run = pipelines.iter().any(|one| one.get().is_some());
        assert!(has_run || (!sweeps && spec.name.starts_with("batch/")), "{} never ran", spec.name);
    }
}

/// Takes the tour in a copy of the running test that has these `variables`, and lets `check` read
/// what that printed.
fn in_copy(variables: &[(&str, &str)], check: impl FnOnce(&str)) {
    if env::var_os(IS_COPY).is_some() {
        return tour();
    }
    let test = std::thread::current().name().expect("a test's thread has its name").to_owned();
    let mut copy = Command::new(env::current_exe().unwrap());
    copy.args([&test, "--exact", "--nocapture"]).env(IS_COPY, "1").env("WGPU_BACKEND", "vulkan");
    let output = copy.envs(variables.iter().copied()).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && text.contains("1 passed"), "{text}");
    check(&text);
}

#[test]
fn the_validation_layer_finds_no_error_or_hazard() {
    let synchronisation = "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION";
    let folder = tempfile::tempdir().unwrap();
    let settings = format!(
        "khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG\n\
         khronos_validation.log_filename = stdout\n\
         khronos_validation.report_flags = error,info\n\
         khronos_validation.enables = {synchronisation}_EXT\n"
    );
    let file = folder.path().join("vk_layer_settings.txt");
    std::fs::write(&file, settings).unwrap();
    let variables = [
        ("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation"),
        ("VK_LAYER_SETTINGS_PATH", file.to_str().unwrap()),
    ];
    in_copy(&variables, |text| {
        // The layer lists its settings as it starts.
        assert!(text.contains(synchronisation), "install vulkan-validationlayers\n{text}");
        assert!(!text.contains("Validation Error") && !text.contains("SYNC-HAZARD"), "{text}");
    });
}

#[test]
fn swiftshader_agrees_too() {
    let folders = ["/usr/lib/chromium", "/usr/lib/chromium-browser", "/opt/google/chrome"];
    let usual = folders.map(|folder| Path::new(folder).join("vk_swiftshader_icd.json"));
    let mut manifests = env::var_os("SWIFTSHADER").map(PathBuf::from).into_iter().chain(usual);
    let manifest = manifests.find(|path| path.exists());
    let manifest =
        manifest.expect("install Chromium, or name vk_swiftshader_icd.json in SWIFTSHADER");
    let variables =
        ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"].map(|v| (v, manifest.to_str().unwrap()));
    in_copy(&variables, |text| assert!(text.contains("adapter: SwiftShader"), "{text}"));
}

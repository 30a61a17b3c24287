//! `boxwood devices` and `boxwood bench`, with adapters and without.

use crate::program::{Folder, assert_same_roots, available};

#[test]
fn without_an_adapter_auto_works_and_gpu_is_an_error() {
    let (folder, none) = (Folder::new(), "WGPU_BACKEND=noop");
    folder.run(&format!("{none} boxwood devices")).says(0, "No GPU adapter");
    folder.run(&format!("{none} boxwood solve puma8")).says(0, "Exactly 16");
    folder.run(&format!("{none} boxwood solve puma8 --device gpu")).says(1, "--device cpu");
    folder.run("boxwood solve puma8 --device gpu:99").says(2, "no adapter 99");
}

#[test]
fn a_gpu_joins_a_search_and_is_measured() {
    let folder = Folder::new();
    let listing = folder.run("boxwood devices").out;
    if available("a GPU adapter", listing.contains("gpu:0")) {
        assert!(!listing.contains("not usable"), "{listing}");
        let [cpu, gpu] =
            ["cpu", "gpu"].map(|device| folder.run(&format!("boxwood solve economy --json --device {device}")).json(0));
        assert_same_roots(&gpu, &cpu);
        assert!(gpu["stats"]["gpu_boxes"].as_u64() > Some(0), "{}", gpu["stats"]);

        let report = folder.run("boxwood bench planar3r-wide --device gpu:0 --repeats 1 --json | tee b.json").json(0);
        let (device, entry) = (&report["devices"][1], &report["devices"][1]["problems"][0]);
        assert!(
            device["backend"].is_string()
                && entry["remark"].is_null()
                && entry["batches"][0]["transfer_seconds"]["median"].as_f64() > Some(0.0),
            "{report}"
        );
        let kernels = entry["round"]["kernels"].as_array().unwrap();
        let newton = kernels.iter().find(|kernel| kernel["name"] == "multipliers").unwrap();
        for figure in [&newton["seconds"], &entry["compile_seconds"], &entry["round"]["boxes_per_second"]] {
            assert!(figure["median"].as_f64() > Some(0.0), "{report}");
        }
        assert!((0.0..=1.0).contains(&entry["gpu_share"]["median"].as_f64().unwrap()), "{report}");
        folder.run("boxwood bench --compare b.json b.json").says(0, "[4]");
    }
    folder.run("boxwood bench puma8 --device cpu --repeats 1").says(0, "contractions");
}

#[test]
fn kernels_are_kept_between_runs_and_a_damaged_cache_does_no_harm() {
    let folder = Folder::new();
    let vulkan = "WGPU_BACKEND=vulkan";
    if available("a Vulkan adapter", folder.run(&format!("{vulkan} boxwood devices")).out.contains("gpu:0")) {
        let solve = |cache: &str| {
            let ran = folder.run(&format!("{vulkan} BOXWOOD_CACHE={cache} boxwood solve planar3r-wide --device gpu"));
            ran.says(0, "Exactly 2");
            assert_eq!(ran.err, "");
        };
        let sums = || folder.run("cksum kept/*.kernel").out;
        solve("kept");
        let first = sums();
        assert!(first.lines().count() > 5, "{first}");
        folder.run("for file in kept/*; do echo damage >> $file; done");
        let damaged = sums();
        solve("kept");
        assert!(sums().lines().count() == first.lines().count() && sums().lines().all(|line| !damaged.contains(line)));
        solve("/dev/null/none");
    }
}

#[test]
fn softpipe_is_not_taken_for_hardware() {
    let listing = Folder::new().run("WGPU_BACKEND=gl GALLIUM_DRIVER=softpipe boxwood devices");
    listing.says(0, "cpu");
    assert!(!listing.out.contains("softpipe (hardware)"), "{}", listing.out);
}

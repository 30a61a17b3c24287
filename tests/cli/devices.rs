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
fn a_gpu_carries_a_search_and_is_measured() {
    let folder = Folder::new();
    let listing = folder.run("boxwood devices").out;
    if available("a GPU adapter", listing.contains("gpu:0")) {
        assert!(!listing.contains("not usable"), "{listing}");
        let [cpu, gpu] =
            ["cpu", "gpu"].map(|device| folder.run(&format!("boxwood solve economy --json --device {device}")).json(0));
        assert_same_roots(&gpu, &cpu);
        assert!(
            gpu["stats"]["gpu_boxes"].as_f64().unwrap() > 0.8 * gpu["stats"]["boxes"].as_f64().unwrap(),
            "{}",
            gpu["stats"]
        );

        let report = folder.run("boxwood bench planar3r-wide --device gpu:0 --repeats 1 --json | tee b.json").json(0);
        let (device, entry) = (&report["devices"][1], &report["devices"][1]["problems"][0]);
        assert!(
            device["backend"].is_string()
                && entry["remark"].is_null()
                && entry["batches"][0]["transfer_seconds"]["median"].as_f64() > Some(0.0),
            "{report}"
        );
        folder.run("boxwood bench --compare b.json b.json").says(0, "[4]");
    }
    folder.run("boxwood bench puma8 --device cpu --repeats 1").says(0, "contractions");
}

//! No run destroys a model or a saved search, and a saved search carries what it needs.

use serde_json::json;

use crate::program::{Folder, assert_same_roots};

const ROOTS: &str = "constants a = 2; b = 0; variables x in [-9, 9]; constraints x^2 = a + b; end";

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::new();
    for name in ["m.json", "m.csv", "m.svg", "r.csv.checkpoint.json"] {
        folder.write(name, ROOTS);
    }
    folder.run("mkdir d; ln -s m.json soft.json; ln m.json hard.json");
    for line in [
        "m.json -o m.json",
        "m.json -o d/../m.json",
        "m.json -o soft.json",
        "soft.json -o m.json",
        "m.json -o r.json -o hard.json",
        "m.csv -o m.csv",
        "m.svg --plot m.svg",
        "r.csv.checkpoint.json -o r.csv",
        "- -o m.json < m.json",
    ] {
        folder.run(&format!("boxwood solve {line}")).says(2, "it is the model");
    }
    assert!(["m.json", "m.csv", "m.svg", "r.csv.checkpoint.json"].iter().all(|name| folder.text(name) == ROOTS));
    folder.run("boxwood solve m.json --json > r.svg; boxwood plot r.svg -o r.svg").says(2, "it is the result");
    folder.run("boxwood solve m.json --resume r.svg --plot r.svg").says(2, "it is the result");
    assert_eq!(folder.json("r.svg")["counts"]["unique"], 2);
}

#[test]
fn a_stopped_search_is_kept_unless_it_is_resumed() {
    let folder = Folder::with(ROOTS);
    let stop = |output: &str| assert_eq!(folder.run(&format!("boxwood solve m.mbx --timeout 0 -o {output}")).code, 3);
    for kept in ["r.stopped.json", "r.stopped-2.json"] {
        stop("r.json");
        let stopped = folder.text("r.json");
        folder.run("boxwood solve m.mbx -o r.json").says(0, &format!("kept as {kept}"));
        assert!(folder.text(kept) == stopped && folder.json("r.json")["status"] == "complete");
    }
    stop("t.csv");
    folder.run("boxwood solve m.mbx -o t.csv").says(0, "kept as t.csv.checkpoint.stopped.json");
    folder.run("boxwood solve m.mbx --resume t.csv.checkpoint.stopped.json").says(0, "Exactly 2");
    stop("u.json");
    folder.run("boxwood solve m.mbx --resume r.stopped.json -o u.json").says(0, "kept as u.stopped.json");

    stop("v.json");
    folder.run("boxwood solve m.mbx --resume v.json -o v.json --no-boxes").says(0, "kept as v.stopped.json");

    stop("s.json");
    for line in ["--resume ./s.json -o s.json", "-o s.json"] {
        let ran = folder.run(&format!("boxwood solve m.mbx {line}"));
        assert!(ran.code == 0 && ran.err.is_empty() && !folder.path("s.stopped.json").exists(), "{ran:?}");
    }
}

#[test]
fn a_result_carries_its_settings_and_its_methods() {
    let folder = Folder::with(ROOTS);
    let chosen =
        "--set b=1 --set 'a=2 * 4' --tools hc4,affine,exclusion --gauge --seeds 2n --seed-whole-domain --bisect widest";
    let stopped = folder.run(&format!("boxwood solve m.mbx {chosen} --timeout 0 --json -o r.json")).json(3);
    assert_eq!(stopped["options"]["set"], json!(["b=1", "a=2 * 4"]));
    let direct = folder.run(&format!("boxwood solve m.mbx {chosen} --json")).json(0);
    for again in ["", "--set b=1", "--set 'a=2 * 4' --set b=1", "--set b=1.0 --set a=2*4"] {
        let resumed = folder.run(&format!("boxwood solve m.mbx --resume r.json --json -o s.json {again}")).json(0);
        assert_same_roots(&resumed, &direct);
        for method in ["tools", "gauge", "seeds", "seed_whole_domain", "bisect"] {
            assert!(resumed["options"][method] == direct["options"][method] && !direct["options"][method].is_null());
        }
    }
    folder.run("boxwood check m.mbx s.json").says(0, "Taken from the file:\n  --set b=1.0\n");
    folder.run("boxwood solve m.mbx --resume r.json --set b=2").says(2, "other values of --set");
    let other = folder.run("boxwood solve m.mbx --resume r.json --tools affine --json").json(0);
    assert!(other["options"]["tools"] == json!(["affine"]) && other["options"]["gauge"].is_null());
}

#[test]
fn results_open_in_each_encoding() {
    let folder = Folder::with("variables θ in [-9, 9]; constraints θ^2 = 2; end");
    let text = folder.run("boxwood solve m.mbx --json --timeout 0").out.replace('\n', "\r\n");
    for text in [format!("\u{feff}{text}"), text] {
        let encodings: [Vec<u8>; 5] = [
            text.clone().into_bytes(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        for bytes in encodings {
            folder.write("r.json", bytes);
            let line =
                "boxwood check m.mbx r.json && boxwood plot r.json -o p.svg && boxwood solve m.mbx --resume r.json";
            folder.run(line).says(0, "Exactly 2");
            folder.run("boxwood solve m.mbx -o r.json").says(0, "kept as");
        }
    }
}

#[test]
fn a_fault_in_a_setting_names_the_option() {
    let folder = Folder::with(ROOTS);
    for (settings, says) in [
        ("--set c=1", "error: --set c: the model has no constant `c`"),
        ("--set a=", "error: --set a: expected"),
        ("--set a=1 --set b=2+", "error: --set b: expected"),
        ("--set a=y --set b=2", "error: --set a: `y` is not declared"),
        ("--set a=1/0", "error: --set a: this is undefined"),
        ("--set 'a=(1; 2)'", "look at the values of --set"),
        ("--set 'a=1\n$'", "error: --set a: the character `$`"),
    ] {
        folder.run(&format!("boxwood solve m.mbx {settings}")).says(2, says);
    }
    Folder::with("constants a = 1; variables x; constraints x =")
        .run("boxwood solve m.mbx --set a=2")
        .says(2, "m.mbx:1:");
}

#[test]
fn a_search_that_misread_its_model_begins_again() {
    let folder = Folder::with(
        "variables q in [0, 10]; function marginal(a, b) return diff(a*(12 - a - b), a); end constraints marginal(q, q) = 0; end",
    );
    let mut result = folder.run("boxwood solve m.mbx --json").json(0);
    result["boxes"][0]["bounds"] = json!([[3, 3]]);
    result.as_object_mut().unwrap().remove("edition").unwrap();
    folder.write("r.json", result.to_string());
    let resumed = folder.run("boxwood solve m.mbx --resume r.json --json");
    resumed.says(0, "begins again");
    assert_same_roots(&resumed.json(0), &folder.run("boxwood solve m.mbx --json").json(0));
}

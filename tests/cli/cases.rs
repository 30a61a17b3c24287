//! The models in tests/cases, against answers from closed forms and mpmath.

use serde_json::Value;

use crate::program::{Folder, ROOT, Sides, available, boxes, number};

/// Whether the box holds the point, whose coordinates are exact decimals.
fn holds(sides: &Sides, point: &Value) -> bool {
    point.as_array().unwrap().iter().zip(sides).all(|(text, &[lo, hi])| {
        let exact: inari::Interval = format!("[{}]", text.as_str().unwrap()).parse().unwrap();
        lo <= exact.inf() && exact.sup() <= hi
    })
}

/// The same for a point that is known only to that relative tolerance.
fn is_near(sides: &Sides, point: &Value, tolerance: f64) -> bool {
    let widened = |&[lo, hi]: &[f64; 2]| [lo - tolerance * lo.abs().max(1.0), hi + tolerance * hi.abs().max(1.0)];
    holds(&sides.iter().map(widened).collect(), point)
}

fn hold_boxes(name: &str, want: &Value, result: &Value) {
    let covers = |sides: &Sides, point: &Value| match want["tolerance"].as_f64() {
        Some(tolerance) => is_near(sides, point, tolerance),
        None => holds(sides, point),
    };
    let (all, points) = (boxes(result, &[]), |key: &str| want[key].as_array().cloned().unwrap_or_default());
    let count = |statuses: &[&str]| boxes(result, statuses).len() as u64;
    for point in points("covers") {
        assert!(all.iter().any(|sides| covers(sides, &point)), "{name} lost {point}");
        assert!(
            boxes(result, &["unique", "boundary"]).iter().filter(|sides| holds(sides, &point)).count() <= 1,
            "{name} repeats {point}"
        );
    }
    let proved = boxes(result, &["unique", "boundary", "exists", "segment", "inner"]);
    assert!(points("proves").iter().all(|point| proved.iter().any(|sides| holds(sides, point))), "{name}");
    let max_width = want["max_width"].as_f64().unwrap_or(f64::INFINITY);
    assert!(all.iter().flatten().all(|[lo, hi]| hi - lo <= max_width), "{name}");
    assert!(points("excludes").iter().all(|point| !all.iter().any(|sides| holds(sides, point))), "{name}");
    for sides in boxes(result, &["unique", "exists", "segment", "inner"]).iter().filter(|_| want["all_listed"] == true)
    {
        assert!(points("covers").iter().any(|point| covers(sides, point)), "{name} has a false proof: {sides:?}");
    }
    let mut promising = result["boxes"].as_array().unwrap().iter().zip(&all).filter(|(entry, _)| {
        ["unique", "exists", "segment", "inner"].contains(&entry["status"].as_str().unwrap())
            && entry["at_edge"] != true
    });
    assert!(!promising.any(|(_, sides)| points("unproved").iter().any(|point| holds(sides, point))), "{name}");
    assert!(!points("never").contains(&result["verdict"]), "{name}");
    assert!(Some(count(&["unique"])) >= want["unique"].as_u64(), "{name}");
    assert!(Some(count(&["unique", "boundary"])) >= want["isolated"].as_u64(), "{name}");
    assert!(Some(count(&["unique", "boundary", "exists"])) >= want["existence"].as_u64(), "{name}");
    assert!(want["max_boxes"].as_u64().is_none_or(|most| count(&[]) <= most), "{name}");
    assert!(want["max_possible"].as_u64().is_none_or(|most| count(&["possible"]) <= most), "{name}");
    if let Some(truth) = want["volume"].as_f64() {
        let volume = |statuses| {
            boxes(result, statuses)
                .iter()
                .map(|sides| sides.iter().map(|[lo, hi]| hi - lo).product::<f64>())
                .sum::<f64>()
                / truth
        };
        assert!((0.9..1.0 + 1e-9).contains(&volume(&["inner"])) && volume(&[]) > 1.0 - 1e-9, "{name}");
    }
}

fn hold_objective(name: &str, want: &Value, result: &Value) {
    if let Some([least, most]) = want["objective"].as_array().map(Vec::as_slice) {
        let truth: inari::Interval =
            format!("[{}, {}]", least.as_str().unwrap(), most.as_str().unwrap()).parse().unwrap();
        let [lo, hi] = [0, 1].map(|end| number(&result["objective"][end]));
        assert!(lo < truth.sup() && truth.inf() < hi || (lo <= truth.inf() && truth.sup() <= hi), "{name}");
        assert_eq!(result["verdict"], "optimal", "{name}");
    }
}

fn run_all(folders: &[&str], prefix: &str, device: &str) {
    for folder in folders.iter().map(|folder| format!("{ROOT}/tests/cases/{folder}")) {
        let cases: Value = serde_json::from_slice(&std::fs::read(format!("{folder}/expect.json")).unwrap()).unwrap();
        for (name, want) in cases.as_object().unwrap() {
            let arguments: Vec<&str> =
                want["args"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
            let (place, file) = (Folder::new(), format!("'{folder}/{}'", want["file"].as_str().unwrap()));
            let ran = place
                .run(&format!("{prefix} boxwood solve {file} --device {device} -o r.json {}", arguments.join(" ")));
            let says =
                want["says"].as_str().unwrap_or("").replace("(?i)", "").replace("\\b", "").replace(['.', '\\'], "");
            assert!(
                ran.err.to_lowercase().replace('.', "").contains(&says)
                    && ran.code == if want["refused"] == true { 2 } else { 0 },
                "{name}: {ran:?}"
            );
            if ran.code == 0 {
                assert_eq!(place.json("r.json")["device"]["kind"], device, "{name}: {}", ran.err);
                if !arguments.contains(&"--no-boxes") {
                    hold_boxes(name, want, &place.json("r.json"));
                }
                hold_objective(name, want, &place.json("r.json"));
                place.run(&format!("boxwood check {file} r.json")).says(0, "Not checked");
            }
        }
    }
}

#[test]
fn on_each_instruction_set() {
    for level in ["fastest", "avx2", "portable"] {
        run_all(
            &["traps", "degree", "goals", "input", "meaning", "functions"],
            &format!("BOXWOOD_SIMD={level}"),
            "cpu",
        );
    }
}

#[test]
fn as_people_write_them() {
    run_all(&["everyday", "everyday-goals"], "", "cpu");
}

#[test]
fn published_records() {
    run_all(&["records"], "", "cpu");
}

#[test]
fn on_a_gpu() {
    if available("a GPU adapter", Folder::new().run("boxwood devices").out.contains("gpu:0")) {
        run_all(&["traps", "goals", "meaning", "everyday"], "", "gpu");
    }
}

#[test]
fn a_gpu_leaves_special_functions_to_the_cpu() {
    if available("a GPU adapter", Folder::new().run("boxwood devices").out.contains("gpu:0")) {
        let drum =
            Folder::new().run(&format!("boxwood solve '{ROOT}/tests/cases/functions/drum.mbx' --device gpu --json"));
        let result = drum.json(0);
        assert!(result["counts"] == serde_json::json!({"unique": 12}) && result["device"]["kind"] == "gpu", "{result}");
        assert!(drum.err.contains("Bessel's functions to the CPU") && result["stats"]["boxes"].as_u64() < Some(1000));
    }
}

#[test]
fn an_optimum_is_named_for_what_it_is() {
    for (text, verdict, truth) in [
        ("variables x; minimize x; constraints x^2 <= -1; end", "infeasible", f64::INFINITY),
        ("variables x; y; maximize x; constraints y^2 <= 1; end", "unbounded", f64::INFINITY),
        ("variables x in [0, 800]; minimize -exp(x);", "open", f64::NEG_INFINITY),
        ("variables x in [0, +oo]; minimize exp(-x);", "optimal", 0.0),
        ("variables x in [0.1, 0.1]; y in [0, 1]; minimize 10*x + y;", "optimal", 1.0),
    ] {
        let result = Folder::with(text).run("boxwood solve m.mbx --json").json(0);
        assert!(
            result["verdict"] == verdict
                && (number(&result["objective"][0])..=number(&result["objective"][1])).contains(&truth),
            "{text}: {result}"
        );
    }
    let loose = Folder::with("variables x in [-2, 2]; minimize x; constraints exists t in [0, 1]: t^2 = x + 0.5; end");
    let result = loose.run("boxwood solve m.mbx --json --eq-tolerance 0.1").json(0);
    assert!(number(&result["objective"][0]) <= -0.6 && number(&result["objective"][1]) < -0.599, "{result}");
    Folder::with("constants c in [0, 1]; variables x in [c, 0.5]; minimize x;")
        .run("boxwood solve m.mbx")
        .says(2, "may be empty");
}

#[test]
fn stretches_that_underflow_or_overflow_are_left_whole() {
    for (equation, roots) in [
        ("x*exp(-x^2) = 0", 1),
        ("(x^2 - 2)*exp(-x^2) = 0", 2),
        ("x/(1 + x^2) = 0", 1),
        ("exp(x) = 0", 0),
        ("x = 1e280", 1),
        ("x = 1e300", 0),
    ] {
        let result = Folder::with(&format!("variables x; constraints {equation}; end"))
            .run("boxwood solve m.mbx --json --max-memory 1M")
            .json(0);
        assert_eq!(boxes(&result, &["unique"]).len(), roots, "{equation}");
    }
}

#[test]
fn terms_that_overflow_together_leave_few_boxes_in_any_domain() {
    let equations =
        [("exp(2*x) - 3*exp(x) + 2 = 0", 2), ("sinh(x)/cosh(x) = 0.5", 1), ("ln(exp(x) + exp(2*x)) = 3*x - 1", 1)];
    for (equation, roots) in equations {
        for domain in ["[-1000, 1000]", "[-1e8, 1e8]", "[-oo, oo]"] {
            let folder = Folder::with(&format!("variables x in {domain}; constraints {equation}; end"));
            let result = folder.run("boxwood solve m.mbx --json --max-memory 1M").json(0);
            let possible = boxes(&result, &["possible"]).concat();
            // On each side there is about one for each halving, on the way from 1e8 to 700.
            assert!(result["counts"]["unique"] == roots && possible.len() < 40, "{domain}: {}", result["counts"]);
            assert!(possible.iter().all(|&[lo, hi]| lo > 300.0 || hi < -300.0), "{possible:?}");
        }
    }
}

#[test]
fn a_pole_beside_a_term_that_overflows_or_underflows_is_still_split() {
    for term in ["exp(-x)", "1/(1 + exp(x))"] {
        let model = format!("variables x in [0, 1e6]; constraints {term} + 1/(x - 5000) + 1/(x - 5001) = 20; end");
        let result = Folder::with(&model).run("boxwood solve m.mbx --json").json(0);
        assert_eq!(boxes(&result, &["unique", "exists"]).len(), 2, "{term}");
    }
}

#[test]
fn a_far_undecided_box_does_not_keep_near_roots_from_their_proofs() {
    for (model, proved) in [
        ("variables x; constraints exp(x) = 1e200*x; end", 2),
        ("variables x; constraints (x - 1)^2*(exp(x) - x^3) = 0; end", 3),
    ] {
        let counts = &Folder::with(model).run("boxwood solve m.mbx --json").json(0)["counts"];
        assert!(counts["unique"] == proved && counts["possible"] == 1, "{model}: {counts}");
    }
}

#[test]
fn undecided_boxes_along_a_line_without_end_become_one_for_each_direction() {
    let folder = Folder::with("variables x; y; constraints exp(x) - exp(y) = 1; x = 2*y; end");
    let result = folder.run("boxwood solve m.mbx --json").json(0);
    let possible = boxes(&result, &["possible"]);
    assert!(result["counts"]["unique"] == 1 && possible.len() <= 2, "{}", result["counts"]);
    assert!(possible.iter().all(|sides| sides.iter().any(|[lo, _]| *lo > 600.0)), "{possible:?}");
}

#[test]
fn a_root_that_is_proved_in_a_wide_box_is_still_tightened() {
    let folder = Folder::new();
    // One thread: the order of the search decides how wide the boxes around an optimiser are when the gap closes.
    for (problem, count) in [("kinematics", 16), ("queue", 1)] {
        let roots = boxes(&folder.run(&format!("boxwood solve {problem} --json --threads 1")).json(0), &["unique"]);
        assert!(roots.len() == count && roots.concat().iter().all(|[lo, hi]| hi - lo < 1e-12), "{roots:?}");
    }
    // The stay's limit binds, so the profit is 3.5 a - (a + 2)^2/5, which is greatest at a = 6.75.
    let best = folder.run("boxwood solve queue --json --threads 1").json(0);
    assert!(best["verdict"] == "optimal" && (0..2).all(|end| (number(&best["objective"][end]) - 8.3125).abs() < 1e-9));
}

#[test]
fn an_angle_of_many_periods_is_split_in_its_turn() {
    // Either sin(x) = 0 and cos(y) = -0.01 cos(x), or the reverse: 2 * 29 * 28 roots.
    let text = "variables x in [-45, 45]; y in [-45, 45]; constraints cos(x)*cos(y) = -0.01; sin(x)*sin(y) = 0; end";
    let result = Folder::with(text).run("boxwood solve m.mbx --json --max-memory 20M").json(0);
    assert!(result["counts"]["unique"] == 2 * 29 * 28 && result["stats"]["boxes"].as_u64() < Some(30_000));
}

#[test]
fn an_isolated_point_beside_a_curve_is_one_box() {
    let loose = boxes(&Folder::new().run("boxwood solve hippopede --eps 1e-7 --json").json(0), &["exists", "possible"]);
    assert!(loose.len() == 1 && loose[0].iter().all(|&[lo, hi]| lo <= 0.0 && 0.0 <= hi && hi - lo < 2e-6), "{loose:?}");
    assert_eq!(
        Folder::new().run("boxwood solve hippopede --eps 1e-7 --json --no-boxes").json(0)["counts"]["exists"],
        1
    );
}

#[test]
fn every_shipped_problem_is_built_in() {
    let (folder, files) =
        (Folder::new(), std::fs::read_dir(format!("{ROOT}/problems")).unwrap().map(|entry| entry.unwrap().path()));
    for path in files {
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert_eq!(folder.run(&format!("boxwood problems {name}")).out, std::fs::read_to_string(&path).unwrap());
        let ran = folder.run(&format!("boxwood solve {name} --no-boxes --timeout 0.05"));
        assert!([0, 3].contains(&ran.code) && ran.err.is_empty(), "{name}: {ran:?}");
    }
}

#[test]
fn one_thread_gives_the_same_bits_each_time_and_through_checkpoints() {
    let folder = Folder::new();
    let [a, b] = ["", "-o r.json --checkpoint-every 0"]
        .map(|more| folder.run(&format!("boxwood solve economy --device cpu --threads 1 --json {more}")).json(0));
    assert_eq!((&a["boxes"], &a["stats"]["bisections"]), (&b["boxes"], &b["stats"]["bisections"]));
}

/// Bratu's problem, u'' + exp(u)/2 = 0 with u(0) = u(1) = 0, by central differences.
#[test]
fn a_boundary_value_problem_needs_hardly_any_tree() {
    // 2 ln cosh(t/4), for the two roots of t = cosh(t/4).
    const PEAKS: [f64; 2] = [0.0660, 5.1358];
    let folder = Folder::new();
    folder.write(
        "bratu.mbx",
        "constants n = 400; c = 0.5/(n + 1)^2;
         variables u[n] in [0, 15];
         constraints
           u(2) - 2*u(1) + c*exp(u(1)) = 0;
           for i = 2:n - 1; u(i - 1) - 2*u(i) + u(i + 1) + c*exp(u(i)) = 0; end
           u(n - 1) - 2*u(n) + c*exp(u(n)) = 0;
         end",
    );
    let result = folder.run("boxwood solve bratu.mbx --device cpu --threads 1 --json").json(0);
    let mut peaks: Vec<f64> = boxes(&result, &["unique"]).iter().map(|sides| sides[200][0]).collect();
    peaks.sort_by(f64::total_cmp);
    assert_eq!(peaks.len(), PEAKS.len());
    assert!(peaks.iter().zip(PEAKS).all(|(found, exact)| (found / exact - 1.0).abs() < 0.01), "{peaks:?}");
    assert!(result["stats"]["boxes"].as_u64().unwrap() < 1000, "{}", result["stats"]);
}

#[test]
fn a_long_polynomial_in_a_quotient_needs_hardly_any_tree() {
    let result = Folder::new()
        .run(&format!("boxwood solve {ROOT}/tests/cases/traps/rate-of-return.mbx --threads 1 --json"))
        .json(0);
    assert!(result["stats"]["boxes"].as_u64() < Some(50), "{}", result["stats"]);
}

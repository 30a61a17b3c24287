//! Measures each tool, on against off, and writes the tables in docs/tools.md: `cargo bench --bench tools`.
//! `BOXWOOD` may name another build of the program.

use std::process::Command;

use serde_json::Value;

const PROBLEMS: [&str; 6] =
    ["economy", "kinematics", "broyden16", "griewank --set reach=60", "rheinboldt --eps 0.2", "puma6 --eps 0.2"];
/// Problems of the kinds that the special tools are made for.
const SPECIAL_PROBLEMS: [&str; 3] = ["bratu.mbx", "reimer4.mbx", "reimer5.mbx"];
const SPECIAL_TOOLS: [&str; 3] = ["tearing", "taylor", "groebner"];
/// The same for the lower bounds of an optimisation.
const OPTIMA: [&str; 6] = ["portfolio.mbx", "solar-cell.mbx", "sine-error.mbx", "bump.mbx", "can.mbx", "eggholder.mbx"];
const BOUNDS: [&str; 6] = ["envelopes", "fit", "series", "tails", "logarithms", "pieces"];
const DEFAULT: [&str; 7] = ["hc4", "affine", "tearing", "taylor", "simplex", "groebner", "shave"];
const OTHERS: &str = "mean-value componentwise gap gauss-seidel krawczyk slopes original common-subterms neighbors linearizing full-split quadratic bc3 3b bound";
const EXPANSIONS: &str = "original,common-subterms,neighbors,linearizing,full-split";
const MARK: &str = "<!-- What follows is written by `cargo bench --bench tools`. -->\n";
const MODELS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/models");
const LIMIT: f64 = 2.0;
const PASSES: usize = 3;

/// Seconds of CPU time, and bisections.
fn measure(problem: &str, options: &str) -> (f64, u64) {
    let program = std::env::var("BOXWOOD").unwrap_or(env!("CARGO_BIN_EXE_boxwood").to_owned());
    let arguments = format!("solve {problem} {options} --device cpu --threads 1 --no-boxes --json --timeout {LIMIT}");
    let output = Command::new(program).current_dir(MODELS).args(arguments.split_whitespace()).output().unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    let is_solved = result["status"] == "complete" && result["verdict"] != "open";
    (
        if is_solved { result["stats"]["host_seconds"].as_f64().unwrap() } else { LIMIT },
        result["stats"]["bisections"].as_u64().unwrap(),
    )
}

/// The least times of several passes over all rows, so that a slow spell of the machine spoils none of them.
fn measure_rows<const N: usize>(problems: [&str; N], rows: &[(String, String)]) -> Vec<[(f64, u64); N]> {
    let mut least = vec![[(f64::INFINITY, 0); N]; rows.len()];
    for _ in 0..PASSES {
        for (cells, (_, options)) in least.iter_mut().zip(rows) {
            for (cell, problem) in cells.iter_mut().zip(problems) {
                let (seconds, bisections) = measure(problem, options);
                *cell = (seconds.min(cell.0), bisections);
            }
        }
    }
    least
}

/// The first row is what the others are compared with.
fn table<const N: usize>(title: &str, problems: [&str; N], rows: Vec<(String, String)>) -> String {
    let mut text = format!(
        "\n### {title}\n\n| | {} | mean |\n|---|{}\n",
        problems.map(|problem| format!("`{problem}`")).join(" | "),
        "--:|".repeat(N + 1)
    );
    let mut base = None;
    for ((label, _), runs) in rows.iter().zip(measure_rows(problems, &rows)) {
        let mean = runs
            .iter()
            .zip(*base.get_or_insert(runs))
            .map(|(own, base)| (own.0 / base.0).ln() / N as f64)
            .sum::<f64>()
            .exp();
        let cells = runs.map(|(seconds, bisections)| {
            if seconds < LIMIT { format!("{:.1} ({bisections})", 1e3 * seconds) } else { "unsolved".to_owned() }
        });
        text += &format!("| {label} | {} | {mean:.2} |\n", cells.join(" | "));
    }
    text
}

/// The row of the default tools, less that one.
fn without(off: &str) -> (String, String) {
    let others: Vec<&str> = DEFAULT.into_iter().chain(BOUNDS).filter(|&tool| tool != off).collect();
    (format!("without `{off}`"), format!("--gauge --tools {}", others.join(",")))
}

fn main() {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let (all, row) = (DEFAULT.join(","), |label: &str, options: String| (label.to_owned(), options));
    let mut each = vec![row("default", String::new())];
    each.extend(DEFAULT.map(without));
    each.extend(OTHERS.split(' ').map(|on| row(&format!("with `{on}`"), format!("--gauge --tools {all},{on}"))));
    each.extend(
        ["widest", "smear", "curvature", "kubica"]
            .map(|rule| row(&format!("`--bisect {rule}`"), format!("--bisect {rule}"))),
    );

    let mut special = vec![row("default", String::new())];
    special.extend(SPECIAL_TOOLS.map(without));

    let mut bounds = vec![row("default", String::new())];
    bounds.extend(BOUNDS.map(without));

    let mut exclusion = vec![row("no exclusion", "--tools hc4,gauss-seidel".to_owned())];
    for (seeds, domain) in
        ["n", "2n", "n2"].into_iter().flat_map(|seeds| [(seeds, ""), (seeds, " --seed-whole-domain")])
    {
        exclusion.push(row(
            &format!("`--seeds {seeds}{domain}`"),
            format!("--tools hc4,gauss-seidel,exclusion --seeds {seeds}{domain}"),
        ));
    }
    let gauge = vec![
        row("five systems, small to large", format!("--tools {EXPANSIONS}")),
        row("five systems, by the gauge", format!("--gauge --tools {EXPANSIONS}")),
        row("four default tools, on every box", "--tools hc4,affine,simplex,shave".to_owned()),
        row("default tools, by the gauge", String::new()),
    ];
    let tables = table("Each tool, on against off", PROBLEMS, each)
        + &table("Chains and polynomials, from `benches/models`", SPECIAL_PROBLEMS, special)
        + &table("Optima, from `benches/models`", OPTIMA, bounds)
        + &table("Exclusion against none", PROBLEMS, exclusion)
        + &table("The gauge against a fixed order", PROBLEMS, gauge);
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/tools.md");
    let page = std::fs::read_to_string(path).unwrap();
    std::fs::write(path, [page.split(MARK).next().unwrap(), MARK, &tables].concat()).unwrap();
}

//! Measures each tool, on against off, and writes the tables in docs/tools.md: `cargo bench --bench tools`.
//! `BOXWOOD` may name another build of the program.

use std::process::Command;

use serde_json::Value;

const PROBLEMS: [&str; 6] =
    ["economy", "kinematics", "broyden16", "griewank --set reach=60", "rheinboldt --eps 0.2", "puma6 --eps 0.2"];
const DEFAULT: [&str; 7] = ["hc4", "affine", "tearing", "taylor", "simplex", "groebner", "shave"];
const OTHERS: &str = "mean-value componentwise gap gauss-seidel krawczyk slopes original common-subterms neighbors linearizing full-split quadratic bc3 3b bound";
const EXPANSIONS: &str = "original,common-subterms,neighbors,linearizing,full-split";
const MARK: &str = "<!-- What follows is written by `cargo bench --bench tools`. -->\n";
const LIMIT: f64 = 2.0;

/// Seconds of CPU time, the least of three runs if they are short, and bisections.
fn measure(problem: &str, options: &str) -> (f64, u64) {
    let program = std::env::var("BOXWOOD").unwrap_or(env!("CARGO_BIN_EXE_boxwood").to_owned());
    let arguments = format!("solve {problem} {options} --device cpu --threads 1 --no-boxes --json --timeout {LIMIT}");
    let once = || {
        let result: Value =
            serde_json::from_slice(&Command::new(&program).args(arguments.split_whitespace()).output().unwrap().stdout)
                .unwrap();
        (
            if result["status"] == "complete" { result["stats"]["host_seconds"].as_f64().unwrap() } else { LIMIT },
            result["stats"]["bisections"].as_u64().unwrap(),
        )
    };
    let first = once();
    ((0..2).filter(|_| first.0 < 0.15).map(|_| once().0).fold(first.0, f64::min), first.1)
}

/// The first row is what the others are compared with.
fn table(title: &str, rows: Vec<(String, String)>) -> String {
    let mut text = format!(
        "\n### {title}\n\n| | {} | mean |\n|---|{}\n",
        PROBLEMS.map(|problem| format!("`{problem}`")).join(" | "),
        "--:|".repeat(7)
    );
    let mut base = None;
    for (label, options) in rows {
        let runs = PROBLEMS.map(|problem| measure(problem, &options));
        let mean = runs
            .iter()
            .zip(*base.get_or_insert(runs))
            .map(|(own, base)| (own.0 / base.0).ln() / PROBLEMS.len() as f64)
            .sum::<f64>()
            .exp();
        let cells = runs.map(|(seconds, bisections)| {
            if seconds < LIMIT { format!("{:.1} ({bisections})", 1e3 * seconds) } else { "over 2 s".to_owned() }
        });
        text += &format!("| {label} | {} | {mean:.2} |\n", cells.join(" | "));
    }
    text
}

fn main() {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let (all, row) = (DEFAULT.join(","), |label: &str, options: String| (label.to_owned(), options));
    let mut each = vec![row("default", String::new())];
    each.extend(DEFAULT.map(|off| {
        row(
            &format!("without `{off}`"),
            format!(
                "--gauge --tools {}",
                DEFAULT.into_iter().filter(|&tool| tool != off).collect::<Vec<_>>().join(",")
            ),
        )
    }));
    each.extend(OTHERS.split(' ').map(|on| row(&format!("with `{on}`"), format!("--gauge --tools {all},{on}"))));
    each.extend(
        ["widest", "smear", "curvature", "kubica"]
            .map(|rule| row(&format!("`--bisect {rule}`"), format!("--bisect {rule}"))),
    );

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
    let tables = table("Each tool, on against off", each)
        + &table("Exclusion against none", exclusion)
        + &table("The gauge against a fixed order", gauge);
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/tools.md");
    let page = std::fs::read_to_string(path).unwrap();
    std::fs::write(path, [page.split(MARK).next().unwrap(), MARK, &tables].concat()).unwrap();
}

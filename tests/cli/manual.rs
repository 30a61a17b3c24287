//! Runs the examples in the README and in docs/, and compares what they print.
//!
//! A `minibex` or a `csv` block is saved under the name in its first line. In a `console` block, each line that
//! starts with `$` is run; in the output, `...` stands for any text, and alone for any lines.

use crate::program::{Folder, ROOT};

fn line_matches(pattern: &str, line: &str) -> bool {
    match pattern.split_once("...") {
        None => pattern == line,
        Some((head, tail)) => line
            .strip_prefix(head)
            .is_some_and(|rest| (0..=rest.len()).any(|at| rest.get(at..).is_some_and(|rest| line_matches(tail, rest)))),
    }
}

fn matches(patterns: &[&str], lines: &[&str]) -> bool {
    match patterns {
        [] => lines.is_empty(),
        ["...", rest @ ..] => (0..=lines.len()).any(|skipped| matches(rest, &lines[skipped..])),
        [first, rest @ ..] => {
            lines.split_first().is_some_and(|(line, lines)| line_matches(first, line) && matches(rest, lines))
        }
    }
}

#[test]
fn the_examples_print_what_is_shown() {
    let pages = std::fs::read_dir(format!("{ROOT}/docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([format!("{ROOT}/README.md").into()]);
    let mut commands = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let (folder, text) = (Folder::new(), std::fs::read_to_string(&page).unwrap());
        for (language, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            if language == "minibex" || language == "csv" {
                folder.write(block.lines().next().unwrap().trim_start_matches(['/', '#', ' ']), block);
            }
            for example in format!("\n{block}").split("\n$ ").skip(1).filter(|_| language == "console") {
                let shown: Vec<&str> = example.lines().collect();
                let out = folder.run(&format!("({}) 2>&1", shown[0])).out;
                assert!(
                    matches(&shown[1..], &out.lines().collect::<Vec<_>>()),
                    "{}: `{}` printed\n{out}",
                    page.display(),
                    shown[0]
                );
                commands += 1;
            }
        }
    }
    assert!(commands >= 10);
}

#[test]
fn every_option_is_in_the_manual_and_in_the_completions() {
    let (folder, manual) = (Folder::new(), std::fs::read_to_string(format!("{ROOT}/docs/command-line.md")).unwrap());
    let (help, script) = (
        folder.run("for c in solve bench plot check; do boxwood $c -h; done").out,
        folder.run("boxwood completions bash").out,
    );
    let options: Vec<&str> =
        help.split(|c: char| c != '-' && !c.is_ascii_lowercase()).filter(|word| word.starts_with("--")).collect();
    assert!(options.len() > 30);
    options.iter().for_each(|option| assert!(manual.contains(option) && script.contains(option), "{option}"));
}

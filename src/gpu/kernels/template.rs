//! The two kinds of loop that the shaders have beside those of WGSL.
//!
//! The lines between `#each j COUNT` and its `#end` are repeated, with `#j` as `0u`, `1u` and so on. So the arrays that
//! they index can live in registers. Such lines use `&` and `|`: each `&&` or `||` is a branch, and SwiftShader takes
//! minutes to compile a few dozen of them in a loop.
//!
//! `#while CONDITION` is a `while` loop that is tested at its end. A software driver would otherwise go through the
//! body once more with all lanes switched off, which costs as much as a real turn. It must not `continue`.
//! Such a loop also gets an exit at its top, which is never taken. With only the other, Mesa 22's OpenGL driver gives a
//! lane that leaves before its neighbours the values of their last turn.

use std::fmt::Write;

/// The sizes that a shader is compiled for, by name.
pub type Sizes<'s> = &'s [(&'s str, usize)];

/// The text with its loops written out, after a constant for each size.
pub fn expand(template: &str, sizes: Sizes<'_>) -> String {
    let mut text = String::new();
    for (name, size) in sizes {
        _ = writeln!(text, "const {name} = {size}u;");
    }
    write_lines(&template.lines().collect::<Vec<_>>(), sizes, &mut Vec::new(), &mut text);
    text
}

/// `counters` has the marks of the loops around the lines, with their present values.
fn write_lines(mut lines: &[&str], sizes: Sizes<'_>, counters: &mut Vec<(String, usize)>, text: &mut String) {
    while let [line, rest @ ..] = lines {
        lines = rest;
        let fill = |line: String, (mark, value): &(String, usize)| line.replace(mark, &format!("{value}u"));
        let line = counters.iter().fold((*line).to_owned(), fill);
        if !begins_a_loop(&line) {
            _ = writeln!(text, "{line}");
            continue;
        }
        let body = &rest[..length_of_body(rest)];
        lines = &rest[body.len() + 1..];
        if let ["#each", counter, size] = line.split_whitespace().collect::<Vec<_>>()[..] {
            let (_, count) = sizes.iter().find(|(name, _)| *name == size).expect("a shader loops over its own sizes");
            for value in 0..*count {
                counters.push((format!("#{counter}"), value));
                write_lines(body, sizes, counters, text);
                counters.pop();
            }
        } else {
            let condition = line.trim().trim_start_matches("#while ");
            _ = writeln!(text, "if {condition} {{ loop {{ if table.stage.zero != 0u {{ break; }}");
            write_lines(body, sizes, counters, text);
            _ = writeln!(text, "if !({condition}) {{ break; }} }} }}");
        }
    }
}

fn begins_a_loop(line: &str) -> bool {
    matches!(line.split_whitespace().next(), Some("#each" | "#while"))
}

fn length_of_body(lines: &[&str]) -> usize {
    let mut depth = 1;
    let ends_it = |line: &&str| {
        depth += i32::from(begins_a_loop(line)) - i32::from(line.trim() == "#end");
        depth == 0
    };
    lines.iter().position(ends_it).expect("each loop of a shader has its end")
}

#[cfg(test)]
mod tests {
    use super::expand;

    #[test]
    fn nested_and_empty_loops_are_written_out() {
        let template = "a\n#each i TWO\n  #each j TWO\nf(#i, #j)\n  #end\n#end\n#each k NONE\ng(#k)\n#end\nb";
        let written = "const TWO = 2u;\nconst NONE = 0u;\na\nf(0u, 0u)\nf(0u, 1u)\nf(1u, 0u)\nf(1u, 1u)\nb\n";
        assert_eq!(expand(template, &[("TWO", 2), ("NONE", 0)]), written);
    }
}

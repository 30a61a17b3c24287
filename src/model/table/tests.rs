//! Tables as people save them.

use super::list;

fn read(text: &str, columns: Option<&str>) -> Result<String, String> {
    list("data.csv", text.as_bytes(), columns).map_err(|error| error.to_string())
}

#[test]
fn every_dialect_gives_the_same_numbers() {
    const EXPECTED: &str = "((0, 1.5); (10, -0.25); (2000, 0.001))";
    let rows = [["t", "é"], ["0", "1.5"], ["10", "-0.25"], ["2000", "1E-03"]];
    let mut count = 0;
    for separator in [",", ";", "\t", "|", ", ", "  "] {
        for line_end in ["\n", "\r\n", "\r"] {
            for (mark, quote) in [(".", ""), (".", "\""), (",", "\""), (",", "")] {
                let is_unreadable = separator.len() == 2 && (mark == "," || (quote == "\"" && separator == ", "));
                if is_unreadable || (mark == "," && quote.is_empty() && separator == ",") {
                    continue;
                }
                let line = |row: [&str; 2]| {
                    row.map(|cell| format!("{quote}{}{quote}", cell.replace('.', mark))).join(separator)
                };
                let text = rows.map(line).join(line_end);
                let wide =
                    |order: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(order).collect();
                let encodings: [Vec<u8>; 5] = [
                    text.clone().into(),
                    format!("\u{feff}{text}{line_end}{line_end}").into(),
                    encoding_rs::WINDOWS_1252.encode(&text).0.into(),
                    wide(u16::to_le_bytes),
                    wide(u16::to_be_bytes),
                ];
                for bytes in encodings {
                    for columns in [None, Some("t,é"), Some("1,2")] {
                        assert_eq!(list("data.csv", &bytes, columns).as_deref(), Ok(EXPECTED), "{text:?} {columns:?}");
                        count += 1;
                    }
                }
            }
        }
    }
    assert!(count > 700);
}

#[test]
fn titles_notes_and_spellings_are_read() {
    for (text, columns, expected) in [
        ("1\n2\n3\n", None, "(1; 2; 3)"),
        ("y\n7\n", None, "(7)"),
        ("1,2,3\n", None, "((1, 2, 3))"),
        ("Trial 4; May,,\n,,\nt,y,\n1,2,\n\n3,4,\n,,\nSource: lab\n", None, "((1, 2); (3, 4))"),
        ("Date:,2024-05-01\nt,y\n1,2\n3,4\n", Some("Y"), "(2; 4)"),
        ("sep=;\nt;y\n1;2\n", Some("y"), "(2)"),
        ("# t,y\n1,2\n3,4\n", Some("t"), "(1; 3)"),
        (",t,y\n0,1,2\n1,3,4\n", Some("y, t"), "((2, 1); (4, 3))"),
        (",,\n,t,y\n,1,2\n", None, "((1, 2))"),
        ("name,\"mass, kg\"\n\"a\nb\",2\nc,3\n", Some("mass, kg"), "(2; 3)"),
        ("t\n1,5\n2\n-0,25\n", Some("t"), "(1.5; 2; -0.25)"),
        ("a;b\n1.234,5;−2\n1\u{a0}000;12,5 %\n", None, "((1234.5, -2); (1000, 0.125))"),
        ("a,b\n\"1,234.5\",+.5\n\"1,000\",1.D2\n", None, "((1234.5, 0.5); (1000, 100))"),
        ("a;b\n1.234;0.5\n", Some("a,b"), "((1.234, 0.5))"),
        ("# t x y\n1 2 3\n4 5 6\n", Some("x"), "(2; 5)"),
        ("100 200 300\n", None, "((100, 200, 300))"),
        ("x\n1 200\n13 000\n", Some("x"), "(1200; 13000)"),
        ("Country,2019,2020\nA,1.5,2\nB,3.5,4\n", Some("2020"), "(2; 4)"),
        ("x\r\r\n1\r\r\n2\r\r\n", None, "(1; 2)"),
        ("name,x\na,1\n\nAll figures are rounded,\n", Some("x"), "(1)"),
        ("a,b\n1.234,5.678\n", None, "((1.234, 5.678))"),
    ] {
        assert_eq!(read(text, columns).as_deref(), Ok(expected), "{text:?}");
    }
}

#[test]
fn what_is_missing_or_ambiguous_is_named_with_its_line() {
    for (text, columns, expected) in [
        ("", None, "data.csv: the table has no row of numbers"),
        ("t,y\n", Some("y"), "data.csv: the table has no row of numbers"),
        ("t,y\n1,2\n", Some("z"), "data.csv:1: no column is named `z`; this row has `t`, `y`"),
        ("t,y\n1,2\n", Some("3"), "data.csv:1: the columns are numbered from 1 to 2"),
        ("t,y\n1,2\n", Some("0"), "numbered from 1 to 2"),
        ("t,t\n1,2\n", Some("t"), "several columns are named `t`"),
        ("t,y\r\n1,2\r\n\r\n2,\r\n3,4\r\n", Some("y"), "data.csv:4: a cell of this row is blank"),
        ("t,y\n1,n/a\n2,3\n", Some("2"), "data.csv:2: `n/a` is no number"),
        ("t\nNA\n2\n", None, "data.csv:2: `NA` is no number"),
        ("t,y\n1,2\n3\n", Some("y"), "data.csv:3: a cell of this row is blank"),
        ("t,y\n1,2\n3,#DIV/0!\n", None, "data.csv:3: `#DIV/0!` is no number"),
        ("t,y\n2024-05-01,2\n", None, "`2024-05-01` is no number"),
        ("t,y\na,2\nb,3\nTotal,5\n", Some("y"), "data.csv:4: this row of `Total` is no data"),
        ("t,y\n1,5,2,5\n", Some("y"), "data.csv:2: this row has 4 cells"),
        ("t\n1,5\n2,5\n", None, "several columns, or one whose numbers"),
        ("x\n1 200\n13 000\n", Some("1"), "several columns, or one whose numbers"),
        ("Time (s) Volt\n1 2\n3 4\n", Some("Volt"), "data.csv:2: this row has 2 cells, and the first has 3"),
        ("Country,2019,2020\nA,1,2\n", Some("2"), "data.csv:1: this row may be data, or the names"),
        ("0,1\n0.5,2.5\n", None, "this row may be data, or the names"),
        ("x\n1\n\"\"\n3\n", None, "data.csv:3: `\"\"` is no number"),
        ("x\n1\n2\n\n3\n", Some("x"), "data.csv:4: this line is blank"),
        ("name,x\na,1\nc,\n", Some("x"), "data.csv:3: a cell of this row is blank"),
        ("t,x\n1,2\n# 2,99\n3,4\n", Some("x"), "data.csv:3: this row is a comment"),
        ("t,x\n1,2\nTotal (kg),2\n", Some("x"), "is no data"),
        ("a\tb\n1.200\t0,5\n", Some("a"), "`1.200` may be 1.2 or 1200"),
        ("t;y\n1;1.234\n", Some("y"), "data.csv:2: `1.234` may be 1.234 or 1234"),
        ("t,y\n1,\"1,234\"\n", Some("y"), "`1,234` may be 1234 or 1.234"),
        ("t;y\n1;0.5\n2;0,5\n", Some("y"), "data.csv:3: `0,5` has another decimal mark"),
        (",t\n0,5\n1,6\n", None, "column 1 has no name"),
        ("t,y\n1,\"a\n2,b\n", Some("t"), "data.csv:2: a quotation mark on this line is never closed"),
        ("PK\x03\x04", None, "this is a workbook"),
    ] {
        let error = read(text, columns).unwrap_err();
        assert!(error.contains(expected), "{text:?}: {error}");
    }
}

#[test]
fn a_table_past_the_limit_is_refused() {
    let error = read(&"1,2,3,4,5,6,7,8,9,0\n".repeat(100_001), None).unwrap_err();
    assert!(error.contains("limit of 1000000 numbers"), "{error}");
}

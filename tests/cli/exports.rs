//! CSV and COV, read back; and one model in many spellings.

use crate::program::{Folder, boxes};

#[test]
fn csv_has_the_doubles_of_the_json() {
    let folder = Folder::with(
        "variables A[2][2] in [-1, 2]; θ; constraints A(1, 1)^2 = 2; A(1, 2) = 1; A(2, 1) = 1e-30; A(2, 2) = 0.1; θ^2 >= 1; end",
    );
    let result = folder.run("boxwood solve m.mbx --json -o r.csv --eps 1e300").json(0);
    let table = folder.text("r.csv");
    assert!(
        table.starts_with("\u{feff}status,\"A(1,1) lower\",\"A(1,1) upper\",")
            && table.contains("θ upper,parameters,at_edge,\"A(1,1) mid\","),
        "{table}"
    );
    let rows: Vec<Vec<f64>> = table
        .lines()
        .skip(1)
        .map(|row| row.split(',').skip(1).take(10).map(|cell| cell.parse().unwrap()).collect())
        .collect();
    assert_eq!(rows, boxes(&result, &[]).iter().map(|sides| sides.concat()).collect::<Vec<_>>());
}

#[test]
fn cov_follows_the_layout_that_ibex_describes() {
    let folder = Folder::with("variables x in [-2, 2]; constraints x^2 = 2; x <= 9; end");
    let result = folder.run("boxwood solve m.mbx --json -o r.cov").json(0);
    let integers = |values: &[u32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>();
    let root = |index: usize| boxes(&result, &[])[index][0].map(f64::to_le_bytes).concat();
    let expected = [
        b"IBEX COVERING FILE \0".to_vec(),
        integers(&[5, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 2, 1, 2]),
        [root(0), root(1), integers(&[0, 0, 2, 0, 1, 1, 1, 0, 2])].concat(),
        [integers(&[0]), root(0), integers(&[1]), root(1), integers(&[0])].concat(),
        [b"x\0".to_vec(), integers(&[0]), result["stats"]["seconds"].as_f64().unwrap().to_le_bytes().to_vec()].concat(),
        integers(&[result["stats"]["boxes"].as_u64().unwrap() as u32, 0]),
    ];
    assert_eq!(std::fs::read(folder.path("r.cov")).unwrap(), expected.concat());
}

#[test]
fn encodings_line_ends_cases_and_spacings_give_one_result() {
    let text = "// été\nconstants\n  r = 1.5;\nvariables\n  x in [-2, 2];\n  y in [-2, 2];\nconstraints\n  x^2 + y^2 = r;\n  y = sin(x);\nend\n";
    let marked = format!("\u{feff}{text}");
    let shouting = ["constants", "variables", "constraints", " in ", "sin", "end"]
        .iter()
        .fold(text.to_owned(), |text, word| text.replace(word, &word.to_uppercase()));
    let texts = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', "\u{a0}\t"),
        text.replace(" = ", "=").replace('-', "\u{2212}"),
        shouting,
        marked.clone(),
    ];
    let encoded: [Vec<u8>; 5] = [
        text.chars().map(|c| c as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    let folder = Folder::with(text);
    let solved = || {
        Some(folder.run("boxwood solve - --json --threads 1 < m.mbx").json(0))
            .map(|result| (result["boxes"].clone(), result["fingerprint"].clone()))
    };
    let plain = solved();
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        folder.write("m.mbx", &bytes);
        assert_eq!(solved(), plain, "{bytes:?}");
    }
}

//! What goes into a model from tables, and what comes out of it as outputs.

use serde_json::json;

use crate::program::{Folder, ROOT, boxes, number};

const LINE: &str = "constants t; y; variables a; b; minimize sum(i = 1:length(t), (a + b*t(i) - y(i))^2);";
const ARM: &str = "variables angle in [-4, 4]; outputs tip = (2*cos(angle); 2*sin(angle)); pole = ln(angle);
    constraints tip(1) = 1; end";

#[test]
fn a_result_keeps_the_numbers_of_its_tables() {
    let folder = Folder::with(LINE);
    folder.write("my: data.csv", "Run 3\r\nt;y (m/s)\r\n0;1,5\r\n1;2,5\r\n2;4,1\r\n");
    let sets = "--set 't=@my: data.csv:1' --set 'y=@my: data.csv:y (m/s)'";
    let result = folder.run(&format!("boxwood solve m.mbx {sets} --json -o r.json")).json(0);
    // By the normal equations.
    let [a, b] = boxes(&result, &["unique"])[0][..] else { panic!("{result}") };
    assert!((a[0] - 1.4).abs() < 1e-12 && (b[0] - 1.3).abs() < 1e-12, "{result}");
    assert_eq!(result["options"]["set"], json!(["t=(0; 1; 2)", "y=(1.5; 2.5; 4.1)"]));
    folder.run(&format!("boxwood check m.mbx r.json {sets}")).says(0, "--set y=(1.5; 2.5; 4.1)");

    folder.write("my: data.csv", "t,y (m/s)\n0,1.5\n1,2.5\n2,9\n");
    folder.run(&format!("boxwood check m.mbx r.json {sets}")).says(2, "other values of --set");
    folder.run("rm my*; boxwood check m.mbx r.json").says(0, "feasible point");
    folder.run("boxwood solve m.mbx --resume r.json").says(0, "Exactly 1 optimiser");
    folder.run(&format!("boxwood solve m.mbx {sets}")).says(2, "cannot read my: data.csv: ");
}

#[test]
fn a_whole_table_is_a_matrix() {
    let folder = Folder::with("constants A[2][2]; variables x[2]; constraints A*x = (5; 6); end");
    folder.write("a.csv", "1,2\n3,4\n");
    folder.run("boxwood solve m.mbx --set A=@a.csv").says(0, "unique 1  -4     4.5\n");
    folder.run("boxwood solve m.mbx --set A=@a.csv:2").says(2, "expected a 2x2 matrix, found a column of 2");
}

#[test]
fn outputs_are_in_every_form_of_a_result() {
    let folder = Folder::with(ARM);
    let result = folder
        .run("boxwood solve m.mbx --json -o r.json -o r.csv -o r.cov --plot p.svg --axes 'tip(1),tip(2)'")
        .json(0);
    assert_eq!(result["outputs"], json!(["tip(1)", "tip(2)", "pole"]));
    let [below, above] = [0, 1].map(|index| &result["boxes"][index]["outputs"]);
    assert!(number(&above[1][0]) <= 3f64.sqrt() && 3f64.sqrt() <= number(&above[1][1]), "{above}");
    assert!(number(&above[1][1]) - number(&above[1][0]) < 1e-14 && below[2] == json!(["-inf", "inf"]));
    assert!(folder.text("r.csv").contains("pole upper,parameters,at_edge,angle mid,tip(1) mid,tip(2) mid,pole mid\n"));
    assert!(folder.text("p.svg").contains(">tip(2)</text>"));
    folder.run("boxwood check m.mbx r.json").says(0, "unique boxes\n  the bounds on the outputs\n");

    let mut forged = result.clone();
    forged["boxes"][1]["outputs"][1] = json!([1.8, 1.9]);
    folder.write("forged.json", forged.to_string());
    folder.run("boxwood check m.mbx forged.json").says(2, "the output `tip(2)` is not in [1.8, 1.9]");
}

#[test]
fn outputs_do_not_bear_on_a_search_or_on_resuming_it() {
    let plain = "variables x in [0, 3]; y in [0, 3]; maximize x*y; constraints x + 2*y <= 4; end";
    let folder = Folder::with(&format!("{plain} outputs slack = 4 - x - 2*y; never = sqrt(-1 - x);"));
    folder.run("boxwood solve m.mbx --timeout 0 -o r.json").says(3, "Stopped");
    let result = folder.run("boxwood solve m.mbx --resume r.json -o r.json --json").json(0);
    assert!(result["verdict"] == "optimal" && number(&result["objective"][0]) > 1.99, "{result}");
    assert!(number(&result["feasible"][0]["outputs"][0][1]).abs() < 1e-2);
    folder.run("boxwood check m.mbx r.json").says(0, "outputs");
}

/// Made by the release that brought tables, outputs and `.nl` files.
#[test]
fn such_results_that_were_saved_earlier_still_open() {
    let folder = Folder::new();
    for (model, result) in [("format-1/outputs.mbx", "format-1/outputs.json"), ("nl/design.nl", "nl/design.json")] {
        let [model, result] = [model, result].map(|name| format!("'{ROOT}/tests/fixtures/{name}'"));
        folder.run(&format!("boxwood check {model} {result}")).says(0, "Proved again");
        folder.run(&format!("boxwood solve {model} --resume {result}")).says(0, "Searched");
        folder.run(&format!("boxwood plot {result} -o p.svg")).says(0, "");
    }
}

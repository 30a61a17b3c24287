//! Pictures, and the page in a real browser.

use serde_json::json;

use crate::program::{Folder, available};

const MARKUP: &str = "</script><img src=x onerror=document.title='run'>&amp;{{}}";

/// A result whose first variable and whose file have markup for names.
fn hostile() -> (Folder, &'static str) {
    let (folder, name) = (
        Folder::with("variables x in [0, 4]; y in [0, 4]; z in [0, 9]; constraints x = 1; y = 2; z = 7; end"),
        "\"<b>&.json\"",
    );
    let mut result = folder.run("boxwood solve m.mbx --json").json(0);
    result["variables"][0] = json!(MARKUP);
    folder.write(name.trim_matches('"'), result.to_string());
    (folder, name)
}

#[test]
fn names_stay_text_in_svg() {
    let (folder, name) = hostile();
    assert_eq!(folder.run(&format!("boxwood plot {name} -o p.svg")).code, 0);
    let picture = folder.text("p.svg");
    assert!(
        picture.contains("&lt;b&gt;&amp;</text>")
            && picture.contains("&lt;/script&gt;&lt;img")
            && !picture.contains("<img")
            && picture.contains("<circle")
    );
}

#[test]
fn many_boxes_give_small_files() {
    let folder = Folder::with("variables x in [-2, 2]; y in [-2, 2]; constraints x^2 + y^2 <= 1; end");
    let result = folder.run("boxwood solve m.mbx --eps 4e-5 --device cpu --plot p.svg --plot p.png --plot p.html");
    result.says(0, "inner");
    let size = |name| std::fs::metadata(folder.path(name)).unwrap().len();
    assert!(size("p.svg") < 100_000 && size("p.png") < 300_000 && size("p.html") < 3_500_000, "{result:?}");
    let mut reader = png::Decoder::new(std::io::BufReader::new(std::fs::File::open(folder.path("p.png")).unwrap()))
        .read_info()
        .unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    // The disc fills pi/4 of its square, and that 1/1.12^2 of the frame.
    let inner = pixels.chunks(3).filter(|pixel| *pixel == [0x56, 0xb4, 0xe9]).count() as f64 / (4.0 * 570.0 * 516.0);
    assert!((0.6..0.63).contains(&inner), "{inner}");
}

const DRIVER: &str = r##"<script>
const at = canvas.getBoundingClientRect(), notes = [];
const send = (kind, x, y, more) => canvas.dispatchEvent(new (kind == "wheel" ? WheelEvent : PointerEvent)(
  kind, { clientX: at.left + scale(0)(x), clientY: at.top + scale(1)(y), ...more }));
const inked = (x, y) => pen.getImageData(scale(0)(x), scale(1)(y), 1, 1).data[3] == 255;
send("pointermove", 1, 2);
notes.push(inked(1, 2), !tip.hidden, tip.textContent.startsWith("unique\n" + names[0] + " in ["));
send("pointermove", 1.3, 2);
notes.push(tip.hidden, !inked(1.3, 2));
send("wheel", 1, 2, { deltaY: -1 });
notes.push(Math.abs(view[0][1] - view[0][0] - 0.8) < 1e-9);
menus[1].value = 2;
menus[1].dispatchEvent(new Event("change"));
notes.push(inked(1, 7), document.images.length == 0, find("h1").textContent == "<b>&", menus[0].options[0].text.startsWith("<"));
document.body.textContent = "notes: " + notes.join(" ");
</script>"##;

#[test]
fn the_page_zooms_changes_axes_and_shows_bounds() {
    let (folder, name) = hostile();
    if available("chromium", folder.run("chromium --version").code == 0) {
        assert_eq!(folder.run(&format!("boxwood plot {name} -o p.html")).code, 0);
        folder.write("p.html", folder.text("p.html").replace("</body>", DRIVER));
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
        let line = format!(
            "chromium {flags} $([ $(id -u) = 0 ] && echo --no-sandbox) --user-data-dir=profile --dump-dom \"file://$PWD/p.html\""
        );
        folder.run(&line).says(0, &format!("notes:{}", " true".repeat(10)));
    }
}

/// The text of each label of an SVG.
fn labels(picture: &str) -> Vec<&str> {
    picture.lines().filter_map(|line| line.strip_suffix("</text>")?.rsplit('>').next()).collect()
}

/// Of the dots of an SVG, as shares of the frame's width.
fn dots_across(picture: &str) -> Vec<f64> {
    let centres = picture.lines().filter_map(|line| line.strip_prefix("<circle cx=\"")?.split('"').next());
    centres.map(|x| (x.parse::<f64>().unwrap() - 100.0) / 570.0).collect()
}

#[test]
fn an_axis_takes_a_range_and_a_logarithmic_scale() {
    let folder = Folder::with("variables c; constraints (c + 1)*(c - 1e-6)*(c - 1e-3)*(c - 1)*(c - 1000) = 0; end");
    folder.run("boxwood solve m.mbx -o r.json --plot p.svg --log c --range c=1e-7:10").says(0, "Exactly 5");
    let picture = folder.text("p.svg");
    let places = dots_across(&picture);
    assert!(
        places.len() == 3 && places.iter().zip([1.0, 4.0, 7.0]).all(|(x, k)| (x - k / 8.0).abs() < 0.005),
        "{places:?}"
    );
    assert!(["1e-6", "0.01", "2 out of view"].iter().all(|label| labels(&picture).contains(label)), "{picture}");

    folder.run("boxwood plot r.json -o p.svg --range 1=-2:2").says(0, "");
    assert!(["-2", "×2", "1 out of view"].iter().all(|label| labels(&folder.text("p.svg")).contains(label)));
    for (options, cause) in [
        ("--range c=2:1", "must be clearly below"),
        ("--range c=0:inf", "two finite numbers"),
        ("--range d=0:1", "expected one of c before"),
        ("--range c=0:1 --log c", "only positive numbers"),
        ("--log d", "--log d: expected one or two of c"),
    ] {
        folder.run(&format!("boxwood plot r.json -o p.svg {options}")).says(2, cause);
    }
}

#[test]
fn points_that_coincide_are_counted() {
    let folder = Folder::with("variables x; y; z; constraints x^2 = 1; y = 2*x; z^3 = z*(1 + x); end");
    folder.run("boxwood solve m.mbx --plot p.svg").says(0, "4 boxes");
    let picture = folder.text("p.svg");
    assert_eq!(labels(&picture).into_iter().filter(|label| label.starts_with('×')).collect::<Vec<_>>(), ["×3"]);
}

#[test]
fn a_name_that_the_font_lacks_is_drawn_as_its_number() {
    let drawn = |name: &str| {
        let folder = Folder::with("variables x; constraints x = 1; end");
        let mut result = folder.run("boxwood solve m.mbx --json").json(0);
        result["variables"][0] = json!(name);
        folder.write("r.json", result.to_string());
        folder.run("boxwood plot r.json -o p.png; boxwood plot r.json -o p.svg").says(0, "");
        assert!(labels(&folder.text("p.svg")).contains(&name));
        std::fs::read(folder.path("p.png")).unwrap()
    };
    let number = drawn("variable 1");
    assert!(drawn("温度") == number && drawn("زاوية") == number && drawn("θ_угол") != number);
}

//! Mutated models and results give an answer or an error, never a panic.
//!
//! With `BOXWOOD_FUZZ_SECONDS`, each test runs for that long and reports its slowest input. An input
//! that is accepted joins the corpus, so that mutations pile up.

use std::io::sink;
use std::time::{Duration, Instant};

use crate::gpu::Device;
use crate::interval::oracle::Random;
use crate::model::{Model, Source, nl_samples, table};
use crate::options::Options;
use crate::report::plot::{self, Picture, View, Wishes};
use crate::report::{Outcome, csv, json, summary};
use crate::solve::{self, Hooks, Watch};

const MODEL_WORDS: &str = "( ) [ ] < > , ; : ' ^ ** - + * / = == <= >= # // /* */ \0 \r \u{feff} é − 0 1 -1 2 0.1 1e308 1e-999 1e9 2147483647 \
    99999 oo +oo pi x y i t in end for sum diff chi sqrt ln abs floor sign atan2 max cross trace inf mid function return constants \
    variables constraints minimize maximize player forall exists atleast integer binary or and outputs [] length norm gamma besselj erf cbrt % (1;2) (1,2) [0,1] [3] [2][2] (:) i=1:3 #7ff8000000000000";
const NL_WORDS: &str = "\n \r # 0 1 2 3 4 5 -1 7 99 1e308 -1e308 5e-324 inf -inf nan 2147483647 n0 n1 n-1 n0.5 s2 l3 v0 v1 v2 v9 o0 o2 o3 o4 \
    o5 o11 o13 o16 o20 o21 o22 o24 o34 o35 o39 o42 o43 o48 o54 o55 o64 o77 f0 h1:a C0 C1 O0 V2 V3 J0 G0 S0 F0 r b k1 x1 d1 \0 \u{1}\0\0\0";
const TABLE_WORDS: &str =
    "\n \r \t , ; | \" \"\" . - − + e E % 0 1 1,5 1.234 1,234 1e99999 t y # sep=; N/A total \0 \u{a0} \u{feff} é";
const RESULT_WORDS: &str = r#"{ } [ ] , : " null true 0 1 -1 2 1e308 -1e308 5e-324 1e999 18446744073709551615 "inf" "-inf" [] [0,0] \
    ["-inf","inf"] "unique" "segment" "inner" "exists" "boundary" "pending" "stopped" "optimum" "pareto" "nash" "local" "maximize" \
    "parameters":[0], "parameters":[9], "at_edge":true, "objectives":[[0,1]], "senses":["maximize"], "objective":[0,1], "\u0000""#;

fn mutate(random: &mut Random, corpus: &[Vec<u8>], words: &[&str]) -> Vec<u8> {
    let mut bytes = corpus[random.below(corpus.len())].clone();
    for _ in 0..1 + random.below(2) * random.below(4) {
        let start = random.below(bytes.len() + 1);
        let token =
            bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric() || b".-\"".contains(byte)).count();
        let (end, other) = ((start + random.below(24)).min(bytes.len()), &corpus[random.below(corpus.len())]);
        let (end, new) = match random.below(10) {
            0 => (end, Vec::new()),
            1 => (start, vec![random.bits() as u8]),
            2 => (start, bytes[start..end].repeat(1 << random.below(11))),
            3 => (end, other.iter().skip(random.below(other.len() + 1)).take(random.below(80)).copied().collect()),
            4 => (start, format!(" {} ", words[random.below(words.len())]).into_bytes()),
            5 => (start + token.min(1), vec![b'0' + random.below(10) as u8]),
            _ => (start + token, words[random.below(words.len())].into()),
        };
        bytes.splice(start..end, new);
    }
    bytes
}

/// `accepts` gets the input, and whether to go on to the dearer things that can be done with it.
fn fuzz(mut corpus: Vec<Vec<u8>>, words: &str, quick: usize, accepts: impl Fn(&[u8], bool) -> bool) {
    let limit = std::env::var("BOXWOOD_FUZZ_SECONDS").ok().map(|seconds| Duration::from_secs(seconds.parse().unwrap()));
    let (words, originals, start): (Vec<&str>, _, _) = (words.split(' ').collect(), corpus.len(), Instant::now());
    let (mut random, mut count, mut accepted, mut slowest) =
        (Random::new(super::seeds(1).start), 0, 0, (Duration::ZERO, Vec::new()));
    while limit.map_or(count < quick, |limit| start.elapsed() < limit) {
        let (input, began) = (mutate(&mut random, &corpus, &words), Instant::now());
        let verdict = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| accepts(&input, count % 16 == 0)));
        slowest = slowest.max((began.elapsed(), input.clone()));
        if verdict.unwrap_or_else(|_| panic!("input {count}:\n{}", String::from_utf8_lossy(&input)))
            && input.len() < 6000
        {
            corpus.push(input);
            accepted += 1;
        }
        if corpus.len() > 3 * originals {
            corpus.swap_remove(originals + random.below(2 * originals));
        }
        count += 1;
    }
    println!(
        "{count} inputs, {accepted} accepted; the slowest took {:?}:\n{:.1500}",
        slowest.0,
        String::from_utf8_lossy(&slowest.1)
    );
    assert!(accepted > count / 100, "too few mutations get past the reader");
}

fn problems() -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/problems"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

fn briefly(model: &Model, earlier: Option<Outcome>) -> Option<Outcome> {
    let options = Options {
        device: Device::Cpu,
        threads: Some(1),
        timeout: Some(Duration::from_millis(5)),
        ..Options::default()
    };
    solve::run(
        model,
        &options,
        Hooks { earlier, ..Hooks::new(Watch::new(&options, &mut |_| std::ops::ControlFlow::Continue(()))) },
    )
    .ok()
}

#[test]
fn the_model_reader_survives() {
    let newer = "constants t[] = (1; 2; 4); variables integer n in [0, 3]; b binary; x in [0.5, 9]; outputs p = t*x; _q = erf(x);
        constraints besselj(1, x) = _q/length(t) or gamma(x) = sum(t) + n and b = 1; end";
    let functions = "constants M[2][2] = ((1, 2); (3, 4)); c in [1, 3]; variables x; v[2] in [0, 1];
        function f(a[2]) b = M*a; return b'*a; end constraints diff(f(v), v) = (x, c); chi(x, 1, v(1)) in <1, 0.5>; end";
    fuzz([problems(), vec![functions.into(), newer.into()]].concat(), MODEL_WORDS, 4000, |bytes, dear| {
        is_a_model(bytes, dear)
    });
}

fn is_a_model(bytes: &[u8], dear: bool) -> bool {
    let model = Source::read("fuzz", Ok(bytes), None).and_then(|source| source.load(&[]));
    model.is_ok_and(|model| !dear || briefly(&model, None).is_some())
}

#[test]
fn the_nl_reader_survives() {
    fuzz(nl_samples(), NL_WORDS, 12_000, is_a_model);
}

/// Whatever it accepts is a list that a model can take.
#[test]
fn the_table_reader_survives() {
    let tables = [
        "t,y,note\n0,1.5,a\n1,-2e3,\"b, c\"\n2,0.25,d\n",
        "Run 7\r\n\r\nt;y\r\n0;1,5\r\n1;1.234,5\r\n2;3 %\r\nSource: none\r\n",
        "sep=|\nt|y\n1|2\n3|4",
        "1 2\n3 4\n",
        "t\n1,5\n2\n",
        "t\ty\n1\t2\n",
    ];
    let model = Source::of_text("constants M; variables x; constraints x = M(1, 1); end");
    fuzz(tables.map(Vec::from).to_vec(), TABLE_WORDS, 4000, |bytes, _| {
        let lists = [None, Some("t"), Some("2"), Some("y,t")].map(|columns| table::list("fuzz", bytes, columns));
        for list in lists.iter().flatten() {
            model.load(&[("M".to_owned(), list.clone())]).unwrap();
        }
        lists.iter().any(Result::is_ok)
    });
}

#[test]
fn the_result_reader_survives() {
    let texts = [
        "variables x in [-2, 2]; constraints x^3*(x^2 - 4)*(x - 1) = 0; end",
        "variables x in [0, 1]; y in [0, 1]; constraints x^2 + y^2 = 1; end",
        "variables x; outputs y = 1/x; constraints x^2 >= 2; end",
        "variables x in [0, 2]; y in [0, 2]; maximize x + y; constraints x^2 + y^2 = 1; end",
        "variables x in [0, 1]; minimize x; maximize x^2;",
        "variables x in [0, 1]; y in [0, 1]; player x minimize (x - y/2)^2; player y maximize y;",
    ];
    let models = texts.map(|text| Model::parse(text).unwrap());
    let saved = |(model, timeout): (&Model, _)| {
        let mut bytes = Vec::new();
        json::write(
            &crate::solve(model, &Options { eps: Some(0.3), timeout, ..Options::default() }).unwrap(),
            &mut bytes,
        )
        .unwrap();
        bytes
    };
    let corpus = models.iter().flat_map(|model| [(model, None), (model, Some(Duration::ZERO))]).map(saved).collect();
    fuzz(corpus, RESULT_WORDS, 6000, |bytes, dear| {
        let Ok(outcome) = json::read(bytes, false) else { return false };
        summary::write(&outcome, "", 80, &mut sink()).and_then(|()| csv::write(&outcome, &mut sink())).unwrap();
        let logarithmic = &["1".to_owned()][..bytes.len() % 2];
        let wishes = Wishes { logarithmic, ..Wishes::default() };
        let view = View::choose(&outcome.columns(), outcome.variables().len(), outcome.head.kind, wishes);
        let Ok(view) = view else { return true };
        for picture in [Picture::Svg, Picture::Html].into_iter().filter(|_| dear && outcome.listed) {
            plot::write(&outcome, "fuzz", &view, picture, &mut sink()).unwrap();
        }
        for model in models.iter().filter(|model| dear && model.fingerprint == outcome.head.fingerprint) {
            _ = crate::check::verify(model, &outcome);
            briefly(model, Some(outcome.clone()));
        }
        true
    });
}

//! The arithmetic against inari's, and each contractor: `cargo bench --features internals --bench kernels`.

use std::hint::black_box;

use boxwood::{Model, internals};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn arithmetic(criterion: &mut Criterion) {
    let intervals: Vec<[f64; 2]> = (0..512).map(|k| f64::from(k) / 64.0 - 4.0).map(|lo| [lo, lo + 0.1]).collect();
    let theirs: Vec<inari::Interval> = intervals.iter().map(|&[lo, hi]| (lo, hi).try_into().unwrap()).collect();
    let operations = [
        ("product and sum", (|x| x * x + x) as fn(inari::Interval) -> _),
        ("sine", inari::Interval::sin),
        ("exponential", inari::Interval::exp),
    ];
    for (operation, inari) in operations {
        let mut group = criterion.benchmark_group(operation);
        group.throughput(Throughput::Elements(intervals.len() as u64));
        let work = || {
            for &x in &theirs {
                black_box(inari(x));
            }
        };
        group.bench_function("inari", |bencher| bencher.iter(work));
        for (name, mut work) in internals::arithmetic(operation, &intervals) {
            group.bench_function(name, |bencher| bencher.iter(&mut work));
        }
    }
}

fn contractors(criterion: &mut Criterion) {
    let model = Model::parse(include_str!("../problems/puma8.mbx")).unwrap();
    let mut group = criterion.benchmark_group("contractors");
    group.throughput(Throughput::Elements(8));
    internals::contractors(&model, -1.0, |(name, mut work)| {
        group.bench_function(name, |bencher| bencher.iter(&mut work));
    });
}

criterion_group!(benches, arithmetic, contractors);
criterion_main!(benches);

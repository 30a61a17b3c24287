//! Builds a model from Rust expressions: the poses of a two-link arm that reach a point.

use std::f64::consts::PI;

use boxwood::{Builder, Options};

fn main() -> Result<(), boxwood::Error> {
    let mut builder = Builder::new();
    let (shoulder, elbow) = (builder.variable("shoulder", -PI..=PI), builder.variable("elbow", -PI..=PI));
    let forearm = &shoulder + &elbow;
    builder.equal(shoulder.cos() + 0.75 * forearm.cos(), 1.25);
    builder.equal(shoulder.sin() + 0.75 * forearm.sin(), 0.5);
    for pose in boxwood::solve(&builder.build()?, &Options::default())?.boxes() {
        println!("{}: {:?}", pose.status(), pose.bounds());
    }
    Ok(())
}

//! Every kernel can be written in the languages of the backends that this machine lacks, and every program in instructions.

use std::collections::BTreeSet;

use naga::back::{hlsl, msl};

use super::dive::{Programs, kernels_of};
use super::goals::CASES;
use crate::goal;
use crate::gpu::cells::Backing;
use crate::gpu::compiler::{Start, table_declaration};
use crate::gpu::kernels::{Kernels, PRELUDE};
use crate::model::Model;
use crate::options::Options;

#[test]
fn shaders_translate_to_metal_and_direct3d() {
    // This one needs teams.
    let chain = "variables x[20] in [0, 1]; constraints for i = 1:20; x(i)^2 + sum(j = 1:20, x(j)) = i; end end";
    let mut sources = BTreeSet::new();
    let models = CASES.iter().map(|case| case.load()).chain([(Model::parse(chain).unwrap(), Options::default())]);
    for (number, (model, options)) in models.enumerate() {
        let kernels = kernels_of(&model, &options, Programs::BOTH[number % 2]);
        sources.extend(kernels.round.into_iter().map(|kernel| kernel.source));
    }
    for source in sources {
        let declarations =
            Start::Warm.declaration() + Backing::Buffer.declaration() + &table_declaration(Some(1 << 16));
        let text = [PRELUDE, &declarations, &source].concat();
        let module = naga::front::wgsl::parse_str(&text).unwrap();
        let mut validator =
            naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::empty());
        let info = validator.validate(&module).unwrap();
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        assert!(msl::write_string(&module, &info, &options, &Default::default()).unwrap().0.contains("kernel void"));
        let mut direct3d = String::new();
        hlsl::Writer::new(&mut direct3d, &Default::default(), &Default::default()).write(&module, &info, None).unwrap();
        assert!(direct3d.contains("[numthreads("));
    }
}

#[test]
fn a_model_with_more_operations_than_instructions_can_name_is_declined() {
    let has_kernels = |powers: usize| {
        let text = format!("variables x in [0, 1]; constraints sum(k = 3:{powers}, x^k) = 1; end");
        let model = Model::parse(&text).unwrap();
        Kernels::within(&goal::of(&model.problem, &Options::default()).unwrap().offload(), 0).is_some()
    };
    assert!(has_kernels(200) && !has_kernels(300));
}

//! One, two and four ranks on this machine give what one process gives.

use crate::program::{Folder, assert_same_roots, available, boxes, number, signal};

fn mpirun(ranks: usize) -> String {
    let root = "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1";
    format!(
        "exec env {root} mpirun --oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo -n {ranks}"
    )
}

/// One of each kind, and long enough for boxes to change hands.
const MODELS: [(&str, &str); 8] = [
    ("", "constraints x/99 + sin(2*x)*cos(2*y) = 0; y/99 + cos(2*x)*sin(2*y) = 0; end"),
    ("--eps 0.2", "constraints sin(x) + sin(y) = 0.5; end"),
    ("--eps 0.5", "constraints exists t in [0, 1]: sin(x + t) + sin(y) >= 1.5; end"),
    ("", "minimize sin(13*x)*cos(17*y) + sin(11*x + 7*y) + cos(19*x - 5*y) + (x + 2*y)/1e5;"),
    ("--local", "maximize sin(2*x)*cos(2*y) + x/50;"),
    ("--eps 0.02", "minimize (x - 30)^2 + y^2; minimize (x + 30)^2 + (y - 9)^2;"),
    ("", "player x minimize (x - 9)^2/99 + sin(x)*cos(y); player y minimize (y - x)^2/50 + sin(x + y);"),
    ("--strong", "player x minimize (x - 9)^2/99 + sin(2*x); player y minimize (y - x)^2/50 + sin(x + y);"),
];

fn folder(text: &str) -> Folder {
    Folder::with(&format!("variables x in [-45, 45]; y in [-45, 45]; {text}"))
}

/// The covers of continua differ box by box, so there each must meet the other throughout.
fn assert_alike(own: &serde_json::Value, single: &serde_json::Value) {
    assert_eq!((&own["status"], &own["verdict"]), (&single["status"], &single["verdict"]));
    if single["kind"] == "optimum" {
        assert!(
            [(own, single), (single, own)]
                .iter()
                .all(|(a, b)| number(&a["objective"][0]) <= number(&b["objective"][1]))
        );
    } else if single["options"]["eps_given"] == false {
        return assert_same_roots(own, single);
    }
    for (a, b) in [(own, single), (single, own)]
        .map(|(a, b)| (boxes(a, &["unique", "segment", "inner", "possible"]), boxes(b, &[])))
    {
        let near = |sides: &&Vec<[f64; 2]>| {
            b.iter().any(|other| sides.iter().zip(other).all(|(a, b)| a[0] <= b[1] + 0.5 && b[0] <= a[1] + 0.5))
        };
        assert!(
            !a.is_empty()
                && (single["kind"] == "optimum" || a.iter().step_by(a.len().div_ceil(300)).all(|sides| near(&sides)))
        );
    }
}

#[test]
fn ranks_agree_with_one_process() {
    let mut moved = 0;
    for (options, text) in
        MODELS.into_iter().filter(|_| available("mpirun", Folder::new().run("mpirun --version").code == 0))
    {
        let (folder, solve) =
            (folder(text), format!("boxwood solve m.mbx {options} --device cpu --threads 1 --timeout 60 --json"));
        let single = folder.run(&solve).json(0);
        for ranks in [1, 2, 4] {
            let spread = folder.run(&format!("{} {solve} --mpi", mpirun(ranks))).json(0);
            assert_alike(&spread, &single);
            moved += spread["stats"]["network"]["boxes_moved"].as_u64().unwrap();
        }
    }
    assert!(moved > 0 || std::env::var_os("CI").is_none());
}

#[test]
fn a_killed_rank_costs_only_the_work_since_the_checkpoint() {
    for (index, (options, text)) in
        MODELS.into_iter().enumerate().filter(|_| available("mpirun", Folder::new().run("mpirun --version").code == 0))
    {
        let (folder, solve) =
            (folder(text), format!("boxwood solve m.mbx {options} --device cpu --threads 1 --timeout 60"));
        let ranks =
            format!("sh -c 'echo $$ > rank$OMPI_COMM_WORLD_RANK; exec {solve} --mpi -o r.json --checkpoint-every 0'");
        let mut job = folder.start(&format!("{} {ranks} >/dev/null 2>&1", mpirun([2, 4][index % 2])));
        if folder.await_change("r.json", &mut job) && folder.await_change("r.json", &mut job) {
            signal("KILL", folder.text("rank1").trim().parse().unwrap());
        }
        job.wait().unwrap();
        let resumed =
            folder.run(&format!("{} {solve} --mpi --resume r.json --json", mpirun([4, 1, 1, 2][index % 4]))).json(0);
        assert_alike(&resumed, &folder.run(&format!("{solve} --json")).json(0));
    }
}

#[test]
fn a_limit_stops_every_rank_with_one_result() {
    if available("mpirun", Folder::new().run("mpirun --version").code == 0) {
        let folder = Folder::new();
        let stopped =
            folder.run(&format!("{} boxwood solve griewank --mpi --threads 1 --first --json", mpirun(2))).json(3);
        assert!(stopped["stop"] == "first" && stopped["counts"]["pending"].as_u64() > Some(0));
    }
}

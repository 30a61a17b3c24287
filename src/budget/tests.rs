use super::*;

fn endless() {
    loop {
        step();
    }
}

/// On a thread of its own, which has adopted the budget.
fn under(budget: &Arc<Budget>, work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        scope.spawn(|| {
            budget.adopt();
            work();
        });
    });
}

#[test]
fn only_long_work_inside_an_attempt_is_cancelled() {
    let budget = Budget::new(None);
    budget.set_cancelled(true);
    under(&budget, || {
        assert_eq!(require(endless), Err(Exceeded::Time));
        assert_eq!(attempt(|| (1..STEPS_PER_CHECK).for_each(|_| step())), Some(()));
        assert_eq!(require(|| (attempt(endless), endless())), Err(Exceeded::Time));
        (0..2 * STEPS_PER_CHECK).for_each(|_| step());
        assert_eq!(attempt(glance), None);
        assert_eq!(attempt(|| (commit(), glance())), Some(((), ())));
    });
    assert!(!budget.is_exhausted());
}

#[test]
fn only_what_is_required_exhausts_the_budget() {
    let budget = Budget::new(Some(1 << 40));
    under(&budget, || {
        assert_eq!(attempt(|| reserve::<u8>(1 << 39)), Some(()));
        assert_eq!(if_affordable(|| reserve::<u8>(1 << 39)), None);
        assert_eq!(attempt(|| filled(0u64, 1 << 40)), None);
        assert!(!budget.is_exhausted());
        assert_eq!(require(|| filled(0u64, 1 << 40)), Err(Exceeded::Memory));
    });
    assert!(budget.is_exhausted());
}

#[test]
fn a_panic_passes_through_an_attempt() {
    under(&Budget::new(None), || {
        let panic = catch_unwind(|| attempt(|| resume_unwind(Box::new("a fault")))).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&"a fault"));
    });
}

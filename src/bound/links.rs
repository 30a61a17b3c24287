//! Which variables are linked to each other, as links are added.

pub struct Links {
    parents: Vec<usize>,
}

impl Links {
    pub fn new(variables: usize) -> Self {
        Self { parents: (0..variables).collect() }
    }

    /// The same for all that are linked.
    pub fn leader(&mut self, mut variable: usize) -> usize {
        while self.parents[variable] != variable {
            self.parents[variable] = self.parents[self.parents[variable]];
            variable = self.parents[variable];
        }
        variable
    }

    /// False if they were linked already.
    pub fn link(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.leader(a), self.leader(b));
        self.parents[a.max(b)] = a.min(b);
        a != b
    }

    /// The variables of each linked set in order, and for each variable the number of its set.
    pub fn sets(mut self) -> (Vec<Vec<usize>>, Vec<usize>) {
        let mut sets: Vec<Vec<usize>> = Vec::new();
        let mut numbers = Vec::with_capacity(self.parents.len());
        for variable in 0..self.parents.len() {
            let leader = self.leader(variable);
            if leader == variable {
                sets.push(Vec::new());
            }
            numbers.push(if leader == variable { sets.len() - 1 } else { numbers[leader] });
            sets[numbers[variable]].push(variable);
        }
        (sets, numbers)
    }
}

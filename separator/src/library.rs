//! Calling an ordering library, without trusting it to succeed.

use std::any::Any;
use std::panic::catch_unwind;

use feral_amd::{CscPattern, OrderingError};

use crate::{Adjacency, Error, Order, OrderingFailure};

#[derive(Clone, Copy)]
pub(crate) struct Library {
    method: &'static str,
    call: fn(&CscPattern) -> Result<Vec<i32>, OrderingError>,
}

impl Library {
    pub(crate) const MINIMUM_DEGREE: Library =
        Library { method: "minimum degree", call: feral_amd::amd_order };

    /// The partitioner is pure Rust with a generator of its own. C METIS cuts a little better, but
    /// it draws on `rand()`, so its order depends on the C library and on other threads.
    pub(crate) const DISSECTION: Library =
        Library { method: "nested dissection", call: feral_metis::metis_order };

    /// An error, a panic and a list that is no order of the graph all become [`Error::Ordering`].
    pub(crate) fn order(self, graph: &Adjacency) -> Result<Order, Error> {
        let failed =
            |reason| Error::Ordering { method: self.method, cause: OrderingFailure(reason) };
        let starts: Vec<i32> = graph.lists.starts().iter().map(|&start| start as i32).collect();
        let ends: Vec<i32> = graph.lists.items().iter().map(|&end| end as i32).collect();
        let pattern = CscPattern::new(graph.vertex_count(), &starts, &ends)
            .ok_or_else(|| failed(OrderingError::MalformedInput.to_string()))?;

        // The library only reads the pattern, so a panic leaves nothing half changed.
        let vertices = catch_unwind(|| (self.call)(&pattern))
            .map_err(|panic| failed(describe(&*panic)))?
            .map_err(|error| failed(error.to_string()))?;
        let order = Order::new(vertices.into_iter().map(|vertex| vertex as u32).collect());
        let order = order.ok().filter(|order| order.len() == graph.vertex_count());
        order.ok_or_else(|| failed("it did not list each vertex once".to_owned()))
    }
}

fn describe(panic: &(dyn Any + Send)) -> String {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let message = formatted.or_else(|| panic.downcast_ref::<&str>().copied());
    format!("it panicked ({})", message.unwrap_or("with no message"))
}

#[cfg(test)]
mod tests {
    use std::error::Error as _;

    use super::*;
    use crate::{Grid, peel};

    #[test]
    fn every_way_to_fail_is_an_error_with_its_cause() {
        let grid = Grid::new(12, 12).unwrap();
        let graph = Adjacency::new(grid.vertex_count(), grid.edges()).unwrap();
        let cause = |call| {
            let library = Library { method: "a test", call };
            let error = peel::order(&graph, |core| library.order(core)).unwrap_err();
            assert!(matches!(error, Error::Ordering { method: "a test", .. }));
            error.source().unwrap().to_string()
        };
        assert!(cause(|_| Err(OrderingError::Internal("no cut"))).contains("no cut"));
        assert_eq!(cause(|_| panic!("lost")), "it panicked (lost)");
        assert!(cause(|pattern| Ok(vec![[0][pattern.n]])).contains("out of bounds"));
        assert_eq!(cause(|pattern| Ok(vec![0; pattern.n])), "it did not list each vertex once");
        assert_eq!(cause(|_| Ok(vec![0])), "it did not list each vertex once");
    }
}

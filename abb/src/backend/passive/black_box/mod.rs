//! [`BlackBox`](crate::BlackBox) and [`Gateway`](crate::Gateway) for the two kinds of party.

mod deal;
mod hold;

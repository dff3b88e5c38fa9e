//! Path algebras over secret-shared values.

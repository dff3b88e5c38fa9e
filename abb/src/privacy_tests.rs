#[derive(Clone, Copy)]
pub(crate) struct InsecureFault;
impl InsecureFault {
    pub(crate) fn spoil(&mut self, _: &mut [u8]) {}
}

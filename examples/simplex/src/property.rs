//! What the application needs of a spec: its Λ, and the forms that its values take.

pub trait Property {
    type Input;
    type Output;

    /// The number of proposals in a vector, or `None` if Λ is not proved for this size.
    fn quorum(n: usize, t: usize) -> Option<usize>;

    /// Λ. It is `Some` for every vector of `quorum` values that came from [`Self::decode`].
    fn decide(
        vector: &[Option<Self::Input>],
        t: usize,
        previous: Option<&Self::Output>,
    ) -> Option<Self::Output>;

    /// Turns a line of input into the bytes that are signed and sent.
    fn encode_line(line: &str) -> Option<Vec<u8>>;

    /// `None` unless the bytes are a value of the input type.
    fn decode(bytes: &[u8]) -> Option<Self::Input>;

    fn to_json(decision: &Self::Output) -> String;
}

//! The clients. They sign transfers, and this prints a block for each of four nodes, in hex.
//! The first block is forged. `run.sh` gives the blocks to a cluster.

mod membership;

use ed25519_zebra::{SigningKey, VerificationKey};

fn transfer(
    signer: &SigningKey,
    from: &SigningKey,
    to: &SigningKey,
    amount: u64,
    nonce: u64,
) -> Vec<u8> {
    let [from, to] = [from, to].map(|account| <[u8; 32]>::from(VerificationKey::from(account)));
    let signed = [&from[..], &to, &amount.to_be_bytes(), &nonce.to_be_bytes()].concat();
    let signature = signer.sign(&membership::statement(&signed));
    [signed, signature.to_bytes().into()].concat()
}

fn main() {
    let [alice, bob, mallory] = [(); 3].map(|()| SigningKey::new(rand::rng()));
    let rent = transfer(&alice, &alice, &bob, 900, 1);
    let change = transfer(&bob, &bob, &alice, 25, 1);
    // It spends from one account, with the signature of another.
    let theft = transfer(&mallory, &alice, &mallory, 1_000_000, 2);

    let blocks = [[&rent[..], &theft].concat(), [&rent[..], &change].concat(), rent, change];
    for block in blocks {
        let validity = if membership::is_block(&block) { "valid" } else { "forged" };
        println!("{validity} {}", hex::encode(block));
    }
}

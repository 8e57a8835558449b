use valc::runtime::crypto::{
    Claim, Fixed, GroupKeys, KeyError, PublicKey, SecretShare, Signer, Verifier, Vote,
};
use valc::runtime::protocol::SetupError;

use super::*;

fn four() -> Size {
    Size::new(4, 1).unwrap()
}

#[test]
fn a_batch_accepts_a_crafted_signature_exactly_when_a_single_check_does() {
    // A key of order 2 and an `R` of order 4. Without the cofactor this passes a batch by chance.
    let mut small_order = [0xff; 32];
    (small_order[0], small_order[31]) = (0xec, 0x7f);
    let (mut public, secrets) = keys(four());
    public.members[3] = PublicKey::from_bytes(small_order).unwrap();
    let mut unreduced = secrets[1].sign(b"m");
    unreduced.0[63] |= 0xf0;

    let honest = secrets[0].sign(b"m");
    for (signer, signature, is_valid) in
        [(3, Fixed([0; 64]), true), (1, unreduced, false), (1, honest, false)]
    {
        let crafted = Claim { signer, message: b"m", signature: &signature };
        assert_eq!(public.verify_all(&[crafted]), is_valid);
        for _ in 0..32 {
            let good = Claim { signer: 0, message: b"m", signature: &honest };
            assert_eq!(public.verify_all(&[good, crafted]), is_valid);
        }
    }
}

#[test]
fn any_quorum_of_shares_makes_the_one_group_signature_and_fewer_do_not() {
    let (public, secrets) = keys(four());
    let share = |secret: &SecretKeys| match secret.vote(b"m") {
        Vote::Share(share) => share,
        Vote::Signature(_) => panic!("these keys have shares"),
    };
    let shares: Vec<_> = secrets.iter().map(share).collect();
    let combine = |signers: &[usize]| {
        public.combine(&signers.iter().map(|&at| (at, &shares[at])).collect::<Vec<_>>())
    };
    let signature = combine(&[0, 1, 2]).unwrap();
    assert_eq!(combine(&[3, 1, 0]), Some(signature));
    assert!(public.verify_group(b"m", &signature) && !public.verify_group(b"n", &signature));
    assert_eq!(combine(&[0, 1]), None);
    assert!(combine(&[0, 1, 1]).is_none_or(|forged| !public.verify_group(b"m", &forged)));
    assert!(public.verify_share(1, b"m", &shares[1]) && !public.verify_share(2, b"m", &shares[1]));
}

#[test]
fn keys_are_read_back_from_hex_and_never_shown_by_debug() {
    let (public, secrets) = keys(four());
    let (key, share) = (&secrets[0].key, secrets[0].share.as_ref().unwrap());
    let json = serde_json::to_string(&(key, key.public(), share, &public.group)).unwrap();
    let read: (SecretKey, PublicKey, SecretShare, GroupKeys) = serde_json::from_str(&json).unwrap();
    assert_eq!(serde_json::to_string(&read).unwrap(), json);

    let shown = format!("{:?}", secrets[0]);
    assert!(
        !shown.contains(&hex::encode(key.to_bytes()))
            && !shown.contains(&hex::encode(share.to_bytes()))
    );
    assert_eq!("xy".parse::<PublicKey>(), Err(KeyError::NotHex));
    assert_eq!("00".parse::<PublicKey>(), Err(KeyError::Length { expected: 32, found: 1 }));
    for text in [String::new(), "00".repeat(47), "00".repeat(48)] {
        assert_eq!(text.parse::<GroupKeys>(), Err(KeyError::Invalid));
    }
}

#[test]
fn unusable_clusters_and_members_are_refused() {
    let (public, secrets) = keys(four());
    let cluster = |protocol, change: fn(&mut PublicKeys)| {
        let mut public = public.clone();
        change(&mut public);
        Cluster::new(
            least(four(), 0),
            equal(four()),
            protocol,
            [0; 32],
            public,
            Settings::default(),
        )
    };
    let short = cluster(Protocol::Quad, |keys| keys.members.truncate(3));
    assert_eq!(short.err(), Some(SetupError::MemberCount { n: 4, found: 3 }));
    let shared = cluster(Protocol::Quad, |keys| keys.members[2] = keys.members[0]);
    assert_eq!(shared.err(), Some(SetupError::SharedKey(id(0), id(2))));
    let undealt = cluster(Protocol::Compact, |keys| keys.group = None);
    assert_eq!(undealt.err(), Some(SetupError::GroupKeys { quorum: 3 }));

    let compact = Arc::new(cluster(Protocol::Compact, |_| {}).unwrap());
    let swapped = SecretKeys { share: secrets[1].share.clone(), ..secrets[0].clone() };
    assert_eq!(Member::new(compact.clone(), swapped).err(), Some(SetupError::KeyShare(id(0))));
    let stranger = SecretKeys { key: SecretKey::from_bytes([9; 32]), share: None };
    assert_eq!(Member::new(compact, stranger).err(), Some(SetupError::NotAMember));

    let supports = |protocol: Protocol, n, t| protocol.supports(Size::new(n, t).unwrap());
    assert_eq!(supports(Protocol::Compact, 255, 84), Ok(()));
    assert_eq!(supports(Protocol::Compact, 256, 85), Err(SetupError::TooLargeForCode { n: 256 }));
    assert_eq!(supports(Protocol::Dbft, 6, 2), Err(SetupError::NotResilient { n: 6, t: 2 }));
}

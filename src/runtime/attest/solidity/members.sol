// SPDX-License-Identifier: MIT OR Apache-2.0
// The feed of the valc cluster $IDENTITY,
// and of its successors. Deploy `Feed`. It has no owner, and anyone may send it reports.
// A reader must check the time of what it reads. This code has had no outside audit.
pragma solidity ^0.8.20;

error BadSignature();
error TooLittleStake();
error NotLater();
error NotTheirInstance();
error BadSuccessor();
error NotInReport();
error OutOfRange();
error NoData();

function _signed(uint256 value) pure returns (int256) {
    if (value > uint256(type(int256).max)) revert OutOfRange();
    return int256(value);
}

function _packed(int256 value) pure returns (int192 narrow) {
    narrow = int192(value);
    if (narrow != value) revert OutOfRange();
}

/// Knows who may sign for each instance, and follows handovers.
abstract contract Members {
    /// Each is kept as the code of a contract of its own, which is far cheaper to read than storage.
    struct Committee {
        bytes32 domain;
        uint256 firstInstance;
        uint256 n;
        uint256 t;
        address predecessor;
        // Each is a signer's address, and above those 160 bits its stake.
        uint256[] members;
    }

    event HandedOver(bytes32 indexed cluster, uint64 firstInstance);

    bytes32 private constant DOMAIN = keccak256("EIP712Domain(string name,string version,bytes32 salt)");
    bytes32 private constant REPORT = keccak256("Report(uint64 instance,uint64 time,bytes32 root)");
    bytes32 private constant HANDOVER =
        keccak256("Handover(bytes32 successor,uint64 firstInstance,address[] signers,uint64[] stakes,uint64 t)");
    uint256 private constant HALF_ORDER = 0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0;

    address private newest;
    /// The highest instance of any report that was taken.
    uint64 public latestInstance;

    constructor() {
        address[] memory signers = new address[]($COUNT);
        uint64[] memory stakes = new uint64[]($COUNT);
$MEMBERS
        _install($IDENTITY, $FIRST, signers, stakes, $FAULTS);
    }

    /// Takes `signatures` of n - t of the newest committee's stake. That committee may still report
    /// earlier instances, until the first report of its successor.
    function handOver(
        bytes32 successor,
        uint64 firstInstance,
        address[] memory signers,
        uint64[] memory stakes,
        uint64 t,
        bytes calldata signatures
    ) external {
        bytes32 hash = keccak256(
            abi.encode(
                HANDOVER,
                successor,
                firstInstance,
                keccak256(abi.encodePacked(signers)),
                keccak256(abi.encodePacked(stakes)),
                t
            )
        );
        Committee memory old = _load(newest);
        if (_stakeBehind(old, hash, signatures) < old.n - old.t) revert TooLittleStake();
        if (firstInstance <= old.firstInstance || firstInstance <= latestInstance) revert BadSuccessor();
        _install(successor, firstInstance, signers, stakes, t);
        emit HandedOver(successor, firstInstance);
    }

    /// Reverts unless more than t of the stake of the instance's own committee have signed.
    function _takeReport(uint64 instance, uint64 time, bytes32 root, bytes calldata signatures) internal {
        Committee memory committee = _load(newest);
        while (instance < committee.firstInstance) {
            if (committee.predecessor == address(0)) revert NotTheirInstance();
            // Once a successor has reported, the old keys are worthless, whoever gets hold of them.
            if (latestInstance >= committee.firstInstance) revert NotTheirInstance();
            committee = _load(committee.predecessor);
        }
        bytes32 hash = keccak256(abi.encode(REPORT, instance, time, root));
        if (_stakeBehind(committee, hash, signatures) <= committee.t) revert TooLittleStake();
        if (instance > latestInstance) latestInstance = instance;
    }

    /// A leaf of OpenZeppelin's StandardMerkleTree. No inner node is the hash of a hash.
    function _leaf(bytes memory encoded) internal pure returns (bytes32) {
        return keccak256(abi.encode(keccak256(encoded)));
    }

    /// The signatures, of 65 bytes each, come in the order of the members. So none counts twice.
    function _stakeBehind(Committee memory committee, bytes32 hash, bytes calldata signatures)
        private
        pure
        returns (uint256 stake)
    {
        if (signatures.length % 65 != 0) revert BadSignature();
        hash = keccak256(abi.encodePacked(hex"1901", committee.domain, hash));
        uint256[] memory members = committee.members;
        uint256 next;
        unchecked {
            for (uint256 offset; offset < signatures.length; offset += 65) {
                address signer = _signer(hash, signatures, offset);
                while (next < members.length && address(uint160(members[next])) != signer) next++;
                if (next == members.length) revert BadSignature();
                stake += members[next++] >> 160;
            }
        }
    }

    function _signer(bytes32 hash, bytes calldata signatures, uint256 offset) private pure returns (address signer) {
        bytes32 r;
        bytes32 s;
        uint8 v;
        assembly ("memory-safe") {
            let start := add(signatures.offset, offset)
            r := calldataload(start)
            s := calldataload(add(start, 32))
            v := byte(0, calldataload(add(start, 64)))
        }
        if (uint256(s) > HALF_ORDER) revert BadSignature();
        signer = ecrecover(hash, v, r, s);
        if (signer == address(0)) revert BadSignature();
    }

    function _install(bytes32 cluster, uint64 firstInstance, address[] memory signers, uint64[] memory stakes, uint64 t)
        private
    {
        if (signers.length != stakes.length) revert BadSuccessor();
        uint256[] memory members = new uint256[](signers.length);
        uint256 n;
        for (uint256 i; i < signers.length; i++) {
            members[i] = (uint256(stakes[i]) << 160) | uint160(signers[i]);
            n += stakes[i];
        }
        if (n <= 3 * uint256(t)) revert BadSuccessor();
        bytes32 domain = keccak256(abi.encode(DOMAIN, keccak256("valc"), keccak256("1"), cluster));
        newest = _store(abi.encode(domain, firstInstance, n, t, newest, members));
    }

    function _store(bytes memory data) private returns (address holder) {
        // PUSH2 length, DUP1, PUSH1 12, PUSH1 0, CODECOPY, PUSH1 0, RETURN. What that returns starts
        // with STOP, so it can never run.
        bytes memory code = abi.encodePacked(hex"61", uint16(data.length + 1), hex"80600c6000396000f3", hex"00", data);
        assembly ("memory-safe") {
            holder := create(0, add(code, 32), mload(code))
        }
        if (holder == address(0)) revert BadSuccessor();
    }

    /// The encoding is the struct's own layout, but for the offset of `members`, which becomes a pointer.
    function _load(address holder) private view returns (Committee memory committee) {
        assembly ("memory-safe") {
            let length := sub(extcodesize(holder), 1)
            committee := mload(0x40)
            mstore(0x40, add(committee, length))
            extcodecopy(holder, committee, 1, length)
            mstore(add(committee, 160), add(committee, 192))
        }
    }
}

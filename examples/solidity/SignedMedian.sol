// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

// valc build price.val --emit solidity -o Lambda.sol
import {Lambda} from "./Lambda.sol";

/// @title A price that anyone may update with the signed reports of a quorum of oracles
/// @dev An example, which has had no audit. The contract gives Λ what its proof asks for: each
/// entry is signed by its oracle, no oracle has two, and each round is decided once.
contract SignedMedian {
    struct Report {
        uint8 oracle;
        uint64 price;
        uint8 v;
        bytes32 r;
        bytes32 s;
    }

    bytes32 private constant DOMAIN = keccak256("EIP712Domain(string name,uint256 chainId,address verifyingContract)");
    bytes32 private constant REPORT = keccak256("Report(uint64 round,uint64 price)");

    address[] public oracles;
    uint64 public round;
    uint64 public price;

    event Decided(uint64 indexed round, uint64 price);

    error BadOracles();
    error StaleRound();
    error OutOfOrder(uint256 index);
    error BadSignature(uint256 index);

    /// @param members In ascending order, which shows that they differ and that none is zero.
    constructor(address[] memory members) {
        if (members.length != Lambda.N) revert BadOracles();
        for (uint256 i = 0; i < members.length; ++i) {
            if (members[i] <= (i == 0 ? address(0) : members[i - 1])) revert BadOracles();
        }
        oracles = members;
    }

    /// @param reports In ascending order of their oracles, so that none counts twice.
    function decide(uint64 next, Report[] calldata reports) external {
        if (next <= round) revert StaleRound();
        bytes32 domain = keccak256(abi.encode(DOMAIN, keccak256("SignedMedian"), block.chainid, address(this)));
        uint64[] memory entries = new uint64[](reports.length);
        for (uint256 i = 0; i < reports.length; ++i) {
            Report calldata report = reports[i];
            if (i > 0 && report.oracle <= reports[i - 1].oracle) revert OutOfOrder(i);
            bytes32 content = keccak256(abi.encode(REPORT, next, report.price));
            bytes32 digest = keccak256(abi.encodePacked("\x19\x01", domain, content));
            if (ecrecover(digest, report.v, report.r, report.s) != oracles[report.oracle]) revert BadSignature(i);
            entries[i] = report.price;
        }
        (round, price) = (next, Lambda.decide(entries));
        emit Decided(next, price);
    }
}

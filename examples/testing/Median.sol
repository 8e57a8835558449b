// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// An aggregator that passes; `solidity.cjs` says how to test it.
/// With (low + high) / 2 for the midpoint it does not, because that sum can revert.
contract Median {
    function aggregate(uint64[] memory reports) external pure returns (uint64) {
        for (uint256 sorted = 1; sorted < reports.length; sorted++) {
            for (uint256 i = sorted; i > 0 && reports[i - 1] > reports[i]; i--) {
                (reports[i - 1], reports[i]) = (reports[i], reports[i - 1]);
            }
        }
        uint64 low = reports[(reports.length - 1) / 2];
        uint64 high = reports[reports.length / 2];
        return low + (high - low) / 2;
    }
}

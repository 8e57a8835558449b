// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {AggregatorV3Interface} from "@chainlink/contracts/src/v0.8/interfaces/AggregatorV3Interface.sol";

/// Knows the feed only by Chainlink's interface.
contract Consumer {
    uint256 private constant MAX_AGE = 60 seconds;
    AggregatorV3Interface private immutable feed;

    error Stale();

    constructor(AggregatorV3Interface feed_) {
        feed = feed_;
    }

    function price() external view returns (uint80 round, int256 answer, uint8 decimals) {
        uint256 updatedAt;
        (round, answer,, updatedAt,) = feed.latestRoundData();
        // A relayer cannot forge a price, but it can send an old one, or none.
        if (updatedAt + MAX_AGE < block.timestamp) revert Stale();
        decimals = feed.decimals();
    }
}

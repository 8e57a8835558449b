/// Chainlink's AggregatorV3Interface. A round is an instance, and both of its times are the
/// decision's, in seconds. Not every instance has a round.
abstract contract Aggregator {
    function decimals() external pure returns (uint8) {
        return $DECIMALS;
    }

    function version() external pure returns (uint256) {
        return 1;
    }

    function description() external view virtual returns (string memory);

    function latestRoundData()
        external
        view
        returns (uint80 roundId, int256 answer, uint256 startedAt, uint256 updatedAt, uint80 answeredInRound)
    {
        return getRoundData(_latestRound());
    }

    function getRoundData(uint80 id)
        public
        view
        returns (uint80 roundId, int256 answer, uint256 startedAt, uint256 updatedAt, uint80 answeredInRound)
    {
        if (id > type(uint64).max) revert NoData();
        uint64 time;
        (answer, time) = _answer(uint64(id));
        return (id, answer, time / 1000, time / 1000, id);
    }

    function _latestRound() internal view virtual returns (uint64);

    function _answer(uint64 instance) internal view virtual returns (int256, uint64);
}

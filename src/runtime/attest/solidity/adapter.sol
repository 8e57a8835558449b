/// One key of a `Feed`, as an AggregatorV3Interface.
contract FeedAdapter is Aggregator {
    Feed public immutable feed;
    $KEY public key;

    constructor(Feed feed_, $KEY_MEMORY key_) {
        feed = feed_;
        key = key_;
    }

    function description() external $KEY_ACCESS override returns (string memory) {
        return $KEY_DESCRIPTION;
    }

    function _latestRound() internal view override returns (uint64 instance) {
        (,, instance) = feed.latest(key);
    }

    function _answer(uint64 instance) internal view override returns (int256, uint64) {
        Feed.Round memory round = feed.roundAt(key, instance);
        return ($ANSWER, round.time);
    }
}

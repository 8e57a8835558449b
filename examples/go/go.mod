module example.com/blocktime

go 1.19

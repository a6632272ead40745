-- For wrk: packs or looks up modules. Its arguments are the mode, the first day, how many modules of
-- each line to look up, and a token for each line.
local LINES = "123456789ABCDEFG"
local DAYS = "123456789ABCDEFGHJKLMNPQRSTVWXY"
local threads = 0

function setup(thread)
    threads = threads + 1
    thread:set("number", threads)
end

local function serial_of(day, line, sequence)
    return string.format("00C200025%s%s%04d", DAYS:sub(day, day), LINES:sub(line, line), sequence)
end

-- Each thread is a station, which packs the modules of its line.
local function scans(day, token)
    local sent = 0
    return function()
        local serial = serial_of(day + math.floor(sent / 9999), number, sent % 9999 + 1)
        sent = sent + 1
        return wrk.format("POST", "/v1/scans", {
            ["Authorization"] = token,
            ["Content-Type"] = "application/json",
            ["Idempotency-Key"] = string.format("%08x-%s", math.random(0, 2 ^ 31 - 2), serial),
        }, string.format('{"station": "line-%d", "mode": "pack", "text": "%s"}', number, serial))
    end
end

-- Modules of every line, at random. wrk drops its first request, so the first may not be packed.
local function lookups(day, count, tokens)
    local requests = {}
    for line, token in ipairs(tokens) do
        for sequence = 2, count do
            table.insert(requests, wrk.format("GET", "/v1/items/" .. serial_of(day, line, sequence),
                                              {Authorization = token}))
        end
    end
    return function()
        return requests[math.random(#requests)]
    end
end

function init(arguments)
    local day, count, tokens = tonumber(arguments[2]), tonumber(arguments[3]), {}
    for line = 1, #LINES do
        tokens[line] = "Bearer " .. arguments[3 + line]
    end
    math.randomseed(number)
    next_request = arguments[1] == "pack" and scans(day, tokens[number])
        or lookups(day, count, tokens)
end

function request()
    return next_request()
end

function done(summary, latency)
    local errors = summary.errors
    io.write(string.format("result %f %f %d\n", summary.requests / summary.duration * 1e6,
                           latency:percentile(99) / 1000,
                           errors.status + errors.timeout + errors.read + errors.connect))
end

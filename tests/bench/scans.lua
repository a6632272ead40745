-- For wrk, with a thread for each station: packs or looks up the modules of the station's line.
local threads = 0

function setup(thread)
    threads = threads + 1
    thread:set("number", threads)
end

function init(arguments)
    -- `packed` is how many of its line's modules a station looks up, in turn.
    mode, run, packed, token = arguments[1], arguments[2], arguments[3], arguments[3 + number]
    line = string.sub("123456789ABCDEFG", number, number)
    sent = 0
end

function request()
    local day = string.sub("123456789ABCDEFGHJKLMNPQRSTVWXY", run + math.floor(sent / 9999)):sub(1, 1)
    local serial = string.format("00C200025%s%s%04d", day, line, sent % 9999 + 1)
    local headers = {Authorization = "Bearer " .. token}
    sent = sent + 1
    if mode == "lookup" then
        sent = math.max(sent % packed, 1) -- wrk drops the first request, so that one is not packed
        return wrk.format("GET", "/v1/items/" .. serial, headers)
    end
    headers["Content-Type"] = "application/json"
    headers["Idempotency-Key"] = string.format("%08x-%s", math.random(0, 2 ^ 31 - 2), serial)
    return wrk.format("POST", "/v1/scans", headers, string.format(
        '{"station": "line-%s", "mode": "pack", "text": "%s"}', line, serial))
end

function done(summary, latency)
    local errors = summary.errors
    io.write(string.format("result %f %f %d\n", summary.requests / summary.duration * 1e6,
                           latency:percentile(99) / 1000,
                           errors.status + errors.timeout + errors.read + errors.connect))
end

-- A data directory as schema version 5 wrote it, with the order of an output, and a call with its answer. Never edit it.
CREATE TABLE tenants (
    id TEXT PRIMARY KEY,
    tenant_json TEXT NOT NULL,
    retention_ms INTEGER NOT NULL,
    retention_bytes INTEGER NOT NULL,
    stored_bytes INTEGER NOT NULL DEFAULT 0
  ) STRICT, WITHOUT ROWID;
INSERT INTO tenants VALUES ('default', '{"id":"default","budgetBytes":536870912,"maxJobBytes":268435456,"maxTimeMs":60000,"maxOutputBytes":16777216,"maxRunning":null,"maxJobsPerSecond":null,"maxQueued":1000,"maxQueuedBytes":134217728,"retentionMs":604800000,"retentionBytes":1073741824,"maxScriptBytes":67108864,"maxInterpreters":16,"debug":{},"createdAt":"2026-12-24T19:10:12.532Z"}', 604800000, 1073741824, 2152);
CREATE TABLE keys (
    id TEXT PRIMARY KEY,
    tenant TEXT NOT NULL,
    hash TEXT NOT NULL,
    created_at TEXT NOT NULL
  ) STRICT, WITHOUT ROWID;
CREATE TABLE requests (
    seq INTEGER PRIMARY KEY,
    last_seq INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    rest_json TEXT NOT NULL,
    source ANY NOT NULL
  ) STRICT;
INSERT INTO requests VALUES (1841294759013376, 1841294759013376, 418, '{"language":"lua5.4","functions":["price"],"debug":{"dumpBlocks":0},"name":"main.lua","inputJson":null,"seed":269155208,"limits":{"memoryBytes":16777216,"timeMs":5000,"steps":null,"outputBytes":1048576,"waitMs":30000}}', 'io.stderr:write("a") local n = host.price("pen") io.write("é") return n');
CREATE TABLE jobs (
    seq INTEGER PRIMARY KEY,
    id TEXT NOT NULL,
    tenant TEXT NOT NULL,
    language TEXT NOT NULL,
    status TEXT NOT NULL,
    request_seq INTEGER NOT NULL,
    ended_ms INTEGER,
    bytes INTEGER NOT NULL,
    parted_bytes INTEGER NOT NULL,
    details_json TEXT NOT NULL,
    variation_json TEXT NOT NULL,
    output_json TEXT NOT NULL,
    reports BLOB
  ) STRICT;
INSERT INTO jobs VALUES (1841294759013376, '01a2a976-026b-7000-9353-6d91d2a2ac7e', 'default', 'lua5.4', 'ok', 1841294759013376, 1798139413199, 1734, 0, '{"name":"main.lua","exitCode":null,"warnings":[],"error":null,"memory":{"totalMallocs":407,"totalFrees":93,"currentPackets":314,"currentBytes":18291,"maximumPackets":315,"maximumBytes":18496,"refusals":0,"baselineBytes":17142,"footprintBytes":30472,"maximumAtMalloc":396},"usage":{"queueMs":12,"runMs":16.708,"steps":373,"pausedMs":45},"limits":{"memoryBytes":16777216,"timeMs":5000,"steps":null,"outputBytes":1048576,"waitMs":30000},"debug":{"trace":false,"traceOnAtMalloc":null,"breakOnMalloc":null,"validate":false,"checkHeap":null,"guardBytes":8,"scribble":false,"stacks":false,"leaks":false,"rawMemory":false,"fence":false,"dumpBlocks":0,"holders":false,"profile":false},"seed":269155208,"attempts":1,"build":"30abedfa62f0","createdAt":"2026-12-24T19:10:13.099Z","finishedAt":"2026-12-24T19:10:13.197Z"}', '{}', '{"result":9007199254740993,"stdout":"é","stderr":"a"}' || char(30) || 'AAE=' || char(30) || '1 {"id":1,"name":"price","args":["pen"]}' || char(30) || '', X'475A5202BC0100007B22726F7773223A5B372C302C302C302C302C302C302C312C305D2C2266696C6573223A5B226D61696E2E6C7561225D2C226B696E6473223A5B22636F6465222C22737461636B222C22627566666572222C22726177222C22737472696E67222C227461626C65222C2266756E6374696F6E222C227573657264617461222C22746872656164222C22757076616C7565222C2270726F746F74797065222C22737472696E677461626C65222C2266696C65225D2C2264756D70223A7B2263757272656E744279746573223A31383239312C2263757272656E745061636B657473223A3331342C22626173656C696E65223A7B226279746573223A31373134322C227061636B657473223A3238397D2C227472756E6361746564223A747275652C22737461636B735472756E6361746564223A66616C73657D2C227472616365223A7B2264726F70706564223A307D2C2274696D656C696E65223A5B5B302C31373134322C3238395D2C5B352E3436312C31383439362C3331335D2C5B31302E3932312C31383239312C3331345D2C5B31362E3730382C31383239312C3331345D5D2C2270726F66696C65223A7B227374657073223A3337337D7D20200000000000000000050000001002000006000000000000000000000000000000E400000005000000000000000000000004000000BD0000000900000000000000000000000A00000054000000010000000000000000000000060000003400000002000000000000000100000001000000240000000100000000000000000000000900000020000000010000000000000001000000750100000000000000000000000000000000000000000000');
CREATE INDEX jobs_by_tenant ON jobs (tenant);
CREATE INDEX jobs_by_status ON jobs (tenant, status);
CREATE TABLE report_parts (
    job_seq INTEGER NOT NULL,
    start INTEGER NOT NULL,
    part BLOB NOT NULL,
    PRIMARY KEY (job_seq, start)
  ) STRICT;
CREATE TABLE probe (filler BLOB) STRICT;
CREATE TABLE journal (salt INTEGER NOT NULL, serial INTEGER NOT NULL, offset INTEGER NOT NULL, has_seals INTEGER NOT NULL DEFAULT 0) STRICT;
INSERT INTO journal VALUES (0, 0, 0, 1);
CREATE TABLE packs (
    seq INTEGER PRIMARY KEY,
    last_seq INTEGER NOT NULL,
    tenant TEXT NOT NULL,
    ended_ms INTEGER NOT NULL,
    records BLOB NOT NULL
  ) STRICT;
CREATE INDEX packs_by_tenant ON packs (tenant);
CREATE TABLE removals (tenant TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;
CREATE TABLE receipts (
    request_seq INTEGER PRIMARY KEY,
    tenant TEXT NOT NULL,
    key_hash TEXT NOT NULL,
    receipt_json TEXT NOT NULL,
    UNIQUE (tenant, key_hash)
  ) STRICT;
CREATE TABLE script_versions (
    key TEXT PRIMARY KEY,
    tenant TEXT NOT NULL,
    id TEXT NOT NULL,
    version INTEGER NOT NULL,
    last_version INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    needed_seq INTEGER,
    summary_json TEXT NOT NULL
  ) STRICT;
CREATE UNIQUE INDEX script_versions_by_name ON script_versions (tenant, id, version) WHERE needed_seq IS NULL;
CREATE INDEX script_versions_by_need ON script_versions (tenant, needed_seq, bytes);
CREATE TABLE script_requests (key TEXT PRIMARY KEY, rest_json TEXT NOT NULL, source ANY NOT NULL) STRICT;
CREATE TABLE calls (
    job_seq INTEGER NOT NULL,
    id INTEGER NOT NULL,
    asked TEXT NOT NULL,
    room_bytes INTEGER NOT NULL,
    answer TEXT,
    PRIMARY KEY (job_seq, id)
  ) STRICT, WITHOUT ROWID;
INSERT INTO calls VALUES (1841294759013376, 1, 'price("pen")', 16777216, '{"result":9007199254740993}');
PRAGMA application_id = 1197100878;
PRAGMA user_version = 5;

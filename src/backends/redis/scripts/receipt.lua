#!lua flags=no-writes
-- What an Idempotency-Key has made. Nothing if it is free.
return call('HGET', receiptsKey(args.tenant), args.keyHash)

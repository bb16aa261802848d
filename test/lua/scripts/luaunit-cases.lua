local lu = require "luaunit"

TestList = {}
function TestList:setUp() self.list = { 3, 1, 2 } end
function TestList:testItems() lu.assertItemsEquals(self.list, { 1, 2, 3 }) end
function TestList:testOrder() lu.assertEquals(self.list, { 1, 2, 3 }) end
function TestList:testFloat() lu.assertAlmostEquals(math.sqrt(2) ^ 2, 2, 1e-9) end
function TestList:testMessage() lu.assertErrorMsgContains("bad argument", table.concat) end
function TestList:testBroken() return self.list.missing.field end
function TestList:testLater() lu.skip("not yet") end

os.exit(lu.LuaUnit.run())

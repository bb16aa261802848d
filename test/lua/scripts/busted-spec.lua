describe("a stack", function()
  local stack
  before_each(function() stack = { 1, 2 } end)

  it("pops", function() assert.are.equal(2, table.remove(stack)) end)
  it("is compared deeply", function() assert.are.same({ 1, 3 }, stack) end)
  it("raises", function() assert.has_error(function() error("empty") end, "empty") end)
  it("breaks", function() return stack.top.value end)
  pending("peeks")

  it("is spied on", function()
    local pushed = spy.new(table.insert)
    pushed(stack, 3)
    assert.spy(pushed).was.called_with(match.is_table(), 3)
  end)

  insulate("apart", function()
    it("reads a file", function()
      _G.leaked = true
      finally(function() os.remove("scratch") end)
      require("pl.file").write("scratch", "text")
      assert.matches("^te", io.open("scratch"):read("*a"))
    end)
  end)
  it("sees no global of that", function() assert.is_nil(_G.leaked) end)
end)

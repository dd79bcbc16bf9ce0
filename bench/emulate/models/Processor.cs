// Renode's Cortex-M4F with its interrupt controller and memories. Nothing else of Renode is used.
//
// Renode's own scheduler gives each processor a thread, and visits each in every quantum. Here one thread
// runs them all and skips the time in which they sleep, which is quicker and repeats exactly.
using System;
using System.Runtime.InteropServices;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Peripherals.IRQControllers;
using Antmicro.Renode.Peripherals.Memory;
using Antmicro.Renode.Time;

sealed class Processor : IDisposable
{
    public const int FlashBytes = 0x80000, RamAt = 0x20000000, RamBytes = 0x10000;
    const int InterruptLines = 39, InterruptState = 0xD04;
    /// Reads that come within this many instructions, so many times over, are a loop that only waits.
    const int SpinInstructions = 10, SpinReads = 8;

    readonly Board board;
    readonly ResettingMachine machine;
    readonly NVIC interrupts;
    readonly SteppedCore core;
    readonly IntPtr flash, ram;
    /// The stretch of instructions that is running.
    long startNs, endNs;
    ulong startCount;
    long stalledUntilNs, untickedNs;
    bool asleep;
    ulong lastReadCount;
    int quickReads;

    /// Renode counts instructions, and not cycles.
    public double Mips { get; set; }
    /// All the time that it has not slept.
    public long BusyNs { get; private set; }
    public long NextActiveNs =>
        Math.Min(board.Time.NextNs, asleep ? Ns.Never : Math.Max(board.Time.NowNs, stalledUntilNs));

    public Processor(Board board, byte[] image)
    {
        this.board = board;
        machine = new ResettingMachine(() => board.Fail("the processor asked for a reset"));
        interrupts = new NVIC(machine, systickFrequency: 64_000_000, priorityMask: 0xE0);
        core = new SteppedCore(machine, interrupts);
        interrupts.IRQ.Connect(core, 0);
        machine.SystemBus.Register(core, new CPURegistrationPoint());
        Map(interrupts, 0xE000E000, 0x1000);
        machine.SystemBus.SetHookAfterPeripheralRead<uint>(interrupts, (value, offset) =>
        {
            if (offset == InterruptState) SkipIfSpinning();
            return value;
        });
        Map(new Window(this, 0x40000000), 0x40000000, 0x40000);
        Map(new Window(this, 0x50000000), 0x50000000, 0x1000);
        flash = MapMemory(0, FlashBytes);
        ram = MapMemory(RamAt, RamBytes);
        Write(0, image);
        foreach (var (at, bytes) in Identity.Of(board.Id))
            Marshal.Copy(bytes, 0, MapMemory(at, bytes.Length), bytes.Length);
    }

    public void Reset()
    {
        for (var line = 0; line < InterruptLines; line++) interrupts.OnGPIO(line, false);
        interrupts.Reset();
        var noise = new byte[RamBytes];
        board.Random.NextBytes(noise);
        Write(RamAt, noise);
        core.Boot(stack: (uint)Marshal.ReadInt32(flash), start: (uint)Marshal.ReadInt32(flash, 4));
        asleep = false;
        stalledUntilNs = 0;
    }

    public void RunUntil(long untilNs)
    {
        var time = board.Time;
        while (time.NowNs < untilNs && board.IsOn)
        {
            endNs = Math.Min(untilNs, time.NextNs);
            if (stalledUntilNs > time.NowNs) time.RunUntil(Math.Min(endNs, stalledUntilNs));
            else if (asleep) time.RunUntil(endNs);
            else Execute();
        }
        time.RunUntil(untilNs);
    }

    void Execute()
    {
        startNs = board.Time.NowNs;
        startCount = core.ExecutedInstructions;
        var instructions = Math.Max(Math.Ceiling((endNs - startNs) * Mips / Ns.Us), 1);
        var result = core.ExecuteInstructions((ulong)instructions, out _);
        if (result == ExecutionResult.Aborted) board.Fail($"the processor stopped at {core.PC}");
        var tookNs = ReachedNs - startNs;
        // A WFE returns at once if an event is waiting, so only a second try shows sleep.
        asleep = result == ExecutionResult.WaitingForInterrupt && tookNs == 0;
        BusyNs += tookNs;
        TickFor(tookNs);
        board.Time.RunUntil(startNs + tookNs);
    }

    long ReachedNs => startNs + (long)((core.ExecutedInstructions - startCount) * Ns.Us / Mips);

    /// SysTick counts only while the processor is awake.
    void TickFor(long tookNs)
    {
        untickedNs += tookNs;
        if (untickedNs < 10 * Ns.Ms) return;
        ((BaseClockSource)machine.ClockSource).Advance(TimeInterval.FromNanoseconds((ulong)untickedNs));
        untickedNs = 0;
        asleep = false;
    }

    public void SetInterrupt(int line, bool level)
    {
        interrupts.OnGPIO(line, level);
        if (!level) return;
        // The SoftDevice waits for interrupts that are disabled, and Renode ends no WFE for those.
        core.SetEventFlag(true);
        asleep = false;
    }

    /// While its console's buffer is full, `print` reads ICSR over and over, which Renode is very slow at.
    /// Only an interrupt can end that, so the time until the next thing happens is skipped.
    void SkipIfSpinning()
    {
        quickReads = core.ExecutedInstructions - lastReadCount <= SpinInstructions ? quickReads + 1 : 0;
        lastReadCount = core.ExecutedInstructions;
        if (quickReads < SpinReads) return;
        quickReads = 0;
        board.Time.RunUntil(ReachedNs);
        Stall(Math.Max(Math.Min(endNs, board.Time.NextNs) - board.Time.NowNs, 0));
    }

    /// It stands still while flash is written or erased.
    public void Stall(long forNs)
    {
        stalledUntilNs = board.Time.NowNs + forNs;
        BusyNs += forNs;
        core.RequestReturn();
    }

    public void Read(uint at, byte[] bytes) => Marshal.Copy(Locate(at, bytes.Length), bytes, 0, bytes.Length);

    public byte[] Read(uint at, int length)
    {
        var bytes = new byte[length];
        if (length > 0) Read(at, bytes);
        return bytes;
    }

    public void Write(uint at, byte[] bytes)
    {
        if (bytes.Length > 0) Marshal.Copy(bytes, 0, Locate(at, bytes.Length), bytes.Length);
    }

    IntPtr Locate(uint at, long length)
    {
        if (at + length <= FlashBytes) return flash + (int)at;
        if (at >= RamAt && at + length <= RamAt + RamBytes) return ram + (int)(at - RamAt);
        throw new InvalidOperationException($"there is no memory at 0x{at:X}");
    }

    public void Dispose() => machine.Dispose();

    void Map(IBusPeripheral part, ulong at, ulong bytes) =>
        machine.SystemBus.Register(part, new BusRangeRegistration(at, bytes));

    IntPtr MapMemory(uint at, int bytes)
    {
        var memory = new MappedMemory(machine, bytes, segmentSize: bytes);
        Map(memory, at, (ulong)bytes);
        memory.TouchSegment(0);
        return memory.GetSegment(0);
    }

    /// The peripherals' addresses. They are brought up to the time of each access first.
    [AllowedTranslations(AllowedTranslation.ByteToDoubleWord | AllowedTranslation.WordToDoubleWord)]
    public sealed class Window : IDoubleWordPeripheral
    {
        readonly Processor processor;
        readonly Board board;
        readonly uint start;

        public Window(Processor processor, uint start) =>
            (this.processor, board, this.start) = (processor, processor.board, start);

        public uint ReadDoubleWord(long offset)
        {
            board.Time.RunUntil(processor.ReachedNs);
            return board.Chip.Read(start + (uint)offset);
        }

        public void WriteDoubleWord(long offset, uint value)
        {
            board.Time.RunUntil(processor.ReachedNs);
            board.Chip.Write(start + (uint)offset, value);
            if (board.Time.NextNs < processor.endNs) processor.core.RequestReturn();
        }

        public void Reset() { }
    }
}

sealed class SteppedCore : CortexM
{
    public SteppedCore(IMachine owner, NVIC interrupts) : base("cortex-m4f", owner, interrupts) { }

    public void Boot(uint stack, uint start)
    {
        Reset();
        VectorTableOffset = 0;
        SP = stack;
        PC = start;
        // Renode passes interrupts only to a processor that it takes to be running.
        started = true;
    }
}

sealed class ResettingMachine : Machine, IMachine
{
    readonly Action onReset;

    public ResettingMachine(Action onReset) => this.onReset = onReset;

    void IMachine.RequestReset() => onReset();
}

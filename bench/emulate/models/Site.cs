// Boards that share the air, run on the orders of ../renode.ts. An order is a line of words. It is answered
// by a line for each thing that happened, "NANOSECONDS BOARD KIND DETAIL", and then an empty one.
using System;
using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Net.Sockets;
using Antmicro.Renode.Core;

public static class Entry
{
    /// In Renode's monitor, `emulation ServeSite PORT`.
    public static void ServeSite(this Emulation emulation, int port)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        using var client = new TcpClient("127.0.0.1", port) { NoDelay = true };
        var orders = new StreamReader(client.GetStream());
        var news = new StreamWriter(client.GetStream(), bufferSize: 1 << 16) { NewLine = "\n" };
        var site = new Site(news);
        while (orders.ReadLine() is string order)
        {
            site.Obey(order.Split(' '));
            news.WriteLine();
            news.Flush();
        }
    }
}

sealed class Site
{
    /// Boards take turns to run for this long. It is less than a frame takes, so none arrives in a board's past.
    public const long SliceNs = 300 * Ns.Us;

    readonly TextWriter news;
    readonly List<Board> boards = new();
    byte[] image;
    Air air;
    long nowNs;

    public Site(TextWriter news) => this.news = news;

    public void Obey(string[] words)
    {
        double Number(int place) => double.Parse(words[place]);
        int Whole(int place) => int.Parse(words[place]);
        bool IsOn(int place) => words[place] == "true";
        Board Named() => boards[Whole(1)];

        switch (words[0])
        {
            case "begin": Begin(Convert.FromHexString(words[1])); break;
            case "add": boards.Add(new Board(boards.Count, image, clockPpm: Number(1), air, news)); break;
            case "run": RunUntil((long)(Number(1) * Ns.Ms)); break;
            case "speed": Named().Processor.Mips = Number(2); break;
            case "power": Named().SetPower(IsOn(2)); break;
            case "button": Named().SetButton(IsOn(2)); break;
            case "type": Named().Chip?.Uart.Type(Convert.FromHexString(words[2])); break;
            case "store": Named().Processor.Write((uint)Whole(2), Convert.FromHexString(words[3])); break;
            case "forget": Named().Nrf24.Forget(Whole(2)); break;
            case "busy": Named().Tell($"busy {Named().Processor.BusyNs}"); break;
            case "link": air.Links[(Whole(1), Whole(2))] = new Link(Number(3), Number(4)); break;
            case "unlink": air.Links.Clear(); break;
            case "jam": air.Jammed.Add(Whole(1)); break;
            case "scan": air.Scanner.IsOn = IsOn(1); break;
            default: throw new ArgumentException($"there is no order {words[0]}");
        }
    }

    void Begin(byte[] firmware)
    {
        foreach (var board in boards) board.Processor.Dispose();
        boards.Clear();
        (image, air, nowNs) = (firmware, new Air(boards), 0);
    }

    void RunUntil(long untilNs)
    {
        while (nowNs < untilNs)
        {
            nowNs = Math.Min(Math.Max(boards.Min(board => board.NextActiveNs), nowNs) + SliceNs, untilNs);
            foreach (var board in boards) board.Processor.RunUntil(nowNs);
        }
        foreach (var board in boards) board.TellPrinted();
    }
}

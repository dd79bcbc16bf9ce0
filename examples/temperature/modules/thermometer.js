/* One DS18B20, alone on its bus. Espruino's DS18B20 module does more, and takes the same calls. */
exports.connect = function (bus) {
  return {
    /* Calls back with degrees Celsius, or with null if nothing answers. */
    getTemp: function (callback) {
      bus.skip();
      bus.write(0x44); // convert, which takes up to 750 ms
      setTimeout(function () {
        bus.skip();
        bus.write(0xbe); // read
        var bytes = bus.read(5);
        // The fifth byte has fixed bits, which an open or shorted line does not.
        var answered = (bytes[4] & 0x9f) === 0x1f;
        callback(answered ? ((bytes[1] << 24) | (bytes[0] << 16)) / 0x100000 : null);
      }, 750);
    },
  };
};

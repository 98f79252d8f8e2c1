// The buttons beside the slider, which play the periods one after another.

const MILLISECONDS_A_PERIOD = 700;

const playButton = document.getElementById("play");
const worstButton = document.getElementById("worst");
const lastPeriod = DATA.slider.labels.length - 1;

// Null while the map stands still.
let playTimer = null;

// Plays on from the chosen period. From the last one, or from the worst, it starts at the first.
function play() {
  if (!showsOnePeriod() || choice.period === lastPeriod) {
    choosePeriod(0);
  }
  playButton.textContent = "Pause";
  awaitNextPeriod();
}

// The time runs only once a period is drawn, so that a large map still takes clicks. It stops at the last period.
function awaitNextPeriod() {
  if (choice.period === lastPeriod) {
    pause();
    return;
  }

  playTimer = setTimeout(() => {
    choosePeriod(choice.period + 1);
    awaitNextPeriod();
  }, MILLISECONDS_A_PERIOD);
}

// Stays at the chosen period.
function pause() {
  clearTimeout(playTimer);
  playTimer = null;
  playButton.textContent = "Play";
}

// A reader who moves the slider takes over from the player.
function connectPlayer() {
  playButton.addEventListener("click", () => (playTimer === null ? play() : pause()));
  document.getElementById("period").addEventListener("input", pause);

  worstButton.addEventListener("click", () => {
    pause();
    choosePeriod(WORST_PERIOD);
  });
}

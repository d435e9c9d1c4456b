package dev.confirmd.engine.step;

/** Called on the state thread after each step is committed. It must not block. */
public interface StepListener {
  void stepped(StepResult result, Status status);
}

package dev.confirmd.engine.step;

/**
 * Is told of each step once it is committed, on the state thread. It must not wait for anything.
 */
public interface StepListener {
  void stepped(StepResult result, Status status);
}

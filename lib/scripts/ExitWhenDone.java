// Runs spark-submit, which on Kubernetes stops the SparkContext when the program's main ends, and then ends the JVM
// even if threads were left behind. Written in the Java that Janino compiles: no lambdas, and no inferred types.
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;

public class ExitWhenDone {
  // Threads that together use under half a percent of a CPU for ten seconds are waiting, not working.
  private static final long WINDOW_MILLIS = 10000;
  private static final long IDLE_NANOS = 50000000;

  public static void main(String[] args) throws Exception {
    int code = 0;
    try {
      org.apache.spark.deploy.SparkSubmit.main(args);
    } catch (Throwable failure) {
      System.err.print("Exception in thread \"main\" ");
      failure.printStackTrace();
      code = 1;
    }
    List left = keepingAlive();
    while (!left.isEmpty() && areWorking(left)) left = keepingAlive();
    if (!left.isEmpty()) System.err.println("The program has ended. Stopping its idle threads: " + left);
    System.exit(code);
  }

  private static List keepingAlive() {
    List threads = new ArrayList();
    for (Object item : Thread.getAllStackTraces().keySet().toArray()) {
      if (!((Thread) item).isDaemon() && item != Thread.currentThread()) threads.add(item);
    }
    return threads;
  }

  // A thread that starts or ends meanwhile counts as work.
  private static boolean areWorking(List threads) throws Exception {
    long before = cpuNanos(threads);
    for (long waited = 0; waited < WINDOW_MILLIS; waited += 200) {
      Thread.sleep(200);
      List now = keepingAlive();
      if (now.size() != threads.size() || !now.containsAll(threads)) return true;
    }
    return cpuNanos(threads) - before >= IDLE_NANOS;
  }

  private static long cpuNanos(List threads) {
    long sum = 0;
    for (Object item : threads.toArray()) sum += ManagementFactory.getThreadMXBean().getThreadCpuTime(((Thread) item).getId());
    return sum;
  }
}

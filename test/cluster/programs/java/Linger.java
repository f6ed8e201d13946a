package programs;

import java.util.Arrays;
import java.util.concurrent.Executors;
import org.apache.spark.api.java.JavaSparkContext;

/** Leaves a thread pool open, and goes on working after Spark has stopped. With an argument, it then fails. */
public final class Linger {
  public static void main(String[] args) throws Exception {
    // A single-thread executor would be shut down when it is collected.
    Executors.newFixedThreadPool(1).submit(() -> {});
    try (JavaSparkContext context = new JavaSparkContext()) {
      context.parallelize(Arrays.asList(1, 2)).count();
    }
    Thread.sleep(15_000);
    System.out.println("main has ended");
    if (args.length > 0) throw new IllegalStateException(args[0]);
    new Thread(() -> {
      long end = System.currentTimeMillis() + 25_000;
      while (System.currentTimeMillis() < end) Thread.yield();
      System.out.println("the worker has ended");
    }).start();
  }
}

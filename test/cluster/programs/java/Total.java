package programs;

import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Arrays;
import org.apache.spark.SparkFiles;
import org.apache.spark.api.java.JavaSparkContext;

/** Each task uses a lambda of this jar, a second jar, a package, a file and an archive. */
public final class Total {
  private static long read(String path) throws Exception {
    return Long.parseLong(new String(Files.readAllBytes(Paths.get(path))).trim());
  }

  public static void main(String[] args) throws Exception {
    try (JavaSparkContext context = new JavaSparkContext()) {
      long total = context.parallelize(Arrays.asList(1L, 2L, 3L, 4L), 2)
          .map(n -> new Twice().call(n) + new Offset().call(n) + read(SparkFiles.get("rate.txt")) + read("data/inner.txt"))
          .reduce(Long::sum);
      System.out.println("REPORT {\"total\": " + total + ", \"onDriver\": " + (read("rate.txt") + read("data/inner.txt")) + "}");
    }
  }
}
